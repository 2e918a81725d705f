#include "index/lookup.h"

#include <algorithm>
#include <utility>

#include "base/function_ref.h"
#include "base/utf8.h"
#include "index/tree_files.h"

namespace kleene::index {

namespace {

// How many stamps may prove stale before any has proved fresh, and how many more each fresh one pays for. On Linux's
// source a stamp costs a sixth of the reading that it may save.
constexpr std::int64_t first_stamp_credit = 256;
constexpr std::int64_t credit_for_fresh_stamp = 4;

// Checks the stamps in one directory. A stale one is taken in vain, so once those have used up the search's credit, a
// directory is given up at its first. That keeps an index that is wholly out of date from slowing a search.
class StampCheck {
 public:
  explicit StampCheck(std::atomic<std::int64_t>& credit) : credit_(credit), at_start_(credit.load()) {}
  StampCheck(const StampCheck&) = delete;
  StampCheck& operator=(const StampCheck&) = delete;
  ~StampCheck() { credit_ += gained_; }

  bool proves_fresh(const FileRecord& file, FunctionRef<std::optional<Stamp>()> take_stamp) {
    if (has_given_up_) return false;
    const bool is_fresh = file.is_fresh(take_stamp().value_or(Stamp()));
    gained_ += is_fresh ? credit_for_fresh_stamp : -1;
    has_given_up_ = !is_fresh && std::max<std::int64_t>(at_start_, 0) + gained_ < 0;
    return is_fresh;
  }

 private:
  std::atomic<std::int64_t>& credit_;
  std::int64_t at_start_;
  std::int64_t gained_ = 0;
  bool has_given_up_ = false;
};

}  // namespace

struct Coverage {
  Lookup::Served* served;
  // For a walk: its root's own prefix, and what stands for that below the index's root.
  std::size_t prefix_size = 0;
  std::string prefix_in_index{};
  const WatchAnswer* watch = nullptr;
  std::optional<std::uint64_t> excepted_inode{};

  // Of the directory with this prefix in the walk.
  [[nodiscard]] WatchAnswer::State state_of(std::string_view prefix) const {
    if (watch == nullptr) return WatchAnswer::State::unknown;
    return watch->state_of(std::string(prefix_in_index).append(prefix.substr(prefix_size)));
  }
};

struct Lookup::Served {
  Served(Folder folder, std::unique_ptr<Catalog> catalog, const Query& query)
      : index(std::move(folder), std::move(catalog), query) {}

  OpenIndex index;
  Coverage of_named_files{this};
  std::atomic<bool> is_trusted{true};
  std::atomic<std::int64_t> stamp_credit{first_stamp_credit};
  std::mutex watch_mutex;
  std::optional<WatchAnswer> watch;  // asked for once
};

namespace {

// Null if the inode is unknown, or if files on two devices have it.
const FileRecord* sole_record(const Catalog& catalog, std::uint64_t inode, std::uint64_t& place) {
  const StoredArray<FileRecord>& files = catalog.files();
  place = files.place_of(inode, place);
  const auto has_inode = [&](std::uint64_t at) { return at < files.size() && files[at].stamp.inode == inode; };
  return has_inode(place) && !has_inode(place + 1) ? &files[place] : nullptr;
}

std::uint64_t mark_size_of(const FileRecord& file, const search::InputOptions& options) {
  return options.sniff_encoding && file.has(FileRecord::has_mark) ? utf8::byte_order_mark.size() : 0;
}

// Such a walk may take few of the files, and a filter costs less than a stamp.
bool asks_for_some_names(const walk::Options& options) {
  const auto asks = [](const walk::GlobOption& option) { return !option.glob.starts_with('!'); };
  return std::ranges::any_of(options.globs, asks) || !std::ranges::all_of(options.types, &walk::TypeChoice::negated) ||
         std::ranges::any_of(options.name_filters, &walk::NameFilter::include);
}

}  // namespace

Lookup::Lookup(Request request, const search::InputOptions& options)
    : request_(std::move(request)), options_(options) {}

Lookup::~Lookup() = default;

const Coverage* Lookup::cover(const std::string& path) {
  {
    const std::lock_guard lock(mutex_);
    if (!folders_) folders_ = request_.home.empty() ? std::vector<std::string>() : Folder::all_in(request_.home);
    if (folders_->empty()) return nullptr;
  }
  const std::optional<std::string> real = real_path(path);
  Served* const served = real ? nearest_index(*real) : nullptr;
  return served != nullptr ? &served->of_named_files : nullptr;
}

const Coverage* Lookup::cover_tree(const std::string& path, std::optional<std::uint64_t> excepted_inode) {
  const Coverage* const plain = cover(path);
  if (plain == nullptr) return nullptr;
  Served& served = *plain->served;
  auto tree = std::make_unique<Coverage>(Coverage{.served = &served, .excepted_inode = excepted_inode});
  tree->prefix_size = path.size() + (path.empty() || path.ends_with('/') ? 0 : 1);
  const std::string real = real_path(path).value_or("");
  const std::string& top = served.index.catalog().root();
  // A watcher knows nothing of what lies behind a link.
  if (!options_.walk.follow && !options_.walk.devices && real.starts_with(top)) {
    if (real.size() > top.size()) tree->prefix_in_index = real.substr(top.size() + (top == "/" ? 0 : 1)) + '/';
    try {
      const std::lock_guard lock(served.watch_mutex);
      if (!served.watch) served.watch = ask_watcher(served.index, doubted_traits());
      if (!served.watch->empty()) tree->watch = &*served.watch;
    } catch (const Distrust& reason) {
      distrust(served, reason);
    }
  }
  const std::lock_guard lock(mutex_);
  return trees_.emplace_back(std::move(tree)).get();
}

Lookup::Served* Lookup::nearest_index(const std::string& real_path) {
  const std::lock_guard lock(mutex_);
  for (std::string_view root = real_path; folders_ && !root.empty(); root = parent_of(root)) {
    const std::string folder = Folder::path_for(request_.home, root);
    if (!std::ranges::binary_search(*folders_, folder)) continue;
    if (Served* const served = open_index(folder, root)) return has_useful_query() ? served : nullptr;
  }
  return nullptr;
}

Lookup::Served* Lookup::open_index(const std::string& folder_path, std::string_view root) {
  const auto [place, is_new] = indexes_.try_emplace(folder_path);
  if (!is_new) return place->second.get();
  try {
    std::optional<Folder> folder = Folder::open(folder_path);
    std::unique_ptr<Catalog> catalog = folder ? folder->open_catalog() : nullptr;
    if (!folder || !catalog || catalog->root() != root) return nullptr;
    const Query& query = query_ ? *query_ : query_.emplace(request_.make_query());
    if (findings_.root.empty()) findings_.root = root;
    place->second = std::make_unique<Served>(std::move(*folder), std::move(catalog), query);
  } catch (const Distrust& reason) {
    findings_.passed_over.push_back({std::string(root), reason.what()});
  }
  return place->second.get();
}

// What it has said so far stands, since that came from sound pages.
void Lookup::distrust(Served& served, const Distrust& reason) {
  if (!served.is_trusted.exchange(false)) return;
  const OpenIndex& index = served.index;
  try {
    // A build or a drop may just have removed the segments.
    const std::unique_ptr<Catalog> current = index.folder().open_catalog();
    if (!current || current->id() != index.catalog().id()) return;
  } catch (const Distrust&) {
    // That is one more sign of the same trouble.
  }
  if (reason.is_damage()) index.folder().note_damage();
  const std::lock_guard lock(mutex_);
  findings_.passed_over.push_back({index.catalog().root(), reason.what()});
}

// What this search cannot leave to the index, or would take although a watcher's walk did not.
std::uint32_t Lookup::doubted_traits() const {
  using search::BinaryFiles;
  const bool is_gnu = options_.late_nul == search::LateNul::gnu;
  const bool minds_late_nul = options_.late_nul != search::LateNul::ordinary;
  const bool skips_binary = options_.binary == BinaryFiles::skip_walked || options_.binary == BinaryFiles::skip;
  return traits_beyond(options_.walk) | (skips_binary && !is_gnu ? 0 : trait::binary) |
         (options_.decompress_walked ? 0 : trait::compressed) | (minds_late_nul ? trait::late_nul : 0);
}

bool Lookup::can_judge(const FileRecord& file, std::string_view name) const {
  return file.has_blocks() && file.suits_name(name) &&
         !(options_.late_nul != search::LateNul::ordinary && file.has(FileRecord::has_nul | FileRecord::only_grows));
}

// As if the file were fresh.
Screening Lookup::judge(const OpenIndex& index, const FileRecord& file, std::string_view name) const {
  if (file.form == Form::binary) {
    const bool is_skipped = (doubted_traits() & trait::binary) == 0 && file.suits_name(name);
    return {is_skipped ? Screening::Kind::binary : Screening::Kind::search};
  }
  if (!can_judge(file, name) || file.has(FileRecord::only_grows)) return {};
  if (file.form != Form::text && !options_.decompress_walked) return {};
  std::optional<BlockExtent> extent = index.extent_if_ruled_out(file);
  if (!extent) return {};
  extent->bytes -= std::min(extent->bytes, mark_size_of(file, options_));
  return {Screening::Kind::no_match, *extent};
}

bool Lookup::may_omit(const Coverage& coverage) const {
  return !request_.needs_every_file &&
         !(coverage.excepted_inode && options_.own_output != search::OwnOutput::skip_walked);
}

int Lookup::list(const Coverage& coverage, std::string_view prefix, int descriptor, walk::EntryVisitor visit) {
  Served& served = *coverage.served;
  const Catalog& catalog = served.index.catalog();
  std::optional<Listing> listing;
  try {
    const std::optional<Stamp> stamp = served.is_trusted ? stamp_of_directory(descriptor) : std::nullopt;
    if (stamp) listing = catalog.listing(*stamp);
  } catch (const Distrust& reason) {
    distrust(served, reason);
  }
  if (!listing) return platform::list_directory(descriptor, visit);

  const bool is_vouched_for = coverage.state_of(prefix) != WatchAnswer::State::unknown;
  const bool prunes = may_omit(coverage) && (is_vouched_for || !asks_for_some_names(options_.walk));
  StampCheck stamps(served.stamp_credit);
  std::uint64_t place = 0;
  std::uint64_t files = 0;
  std::uint64_t skipped = 0;
  const auto is_omitted = [&](const platform::DirectoryEntry& entry) {
    // The walk must see the ignore files, whose names all start with a dot.
    if (entry.type != platform::EntryType::regular || entry.name.front() == '.') return false;
    if (entry.inode == coverage.excepted_inode || !served.is_trusted.load(std::memory_order_relaxed)) return false;
    try {
      const FileRecord* const file = sole_record(catalog, entry.inode, place);
      const Screening hoped = file != nullptr ? judge(served.index, *file, entry.name) : Screening();
      if (hoped.kind == Screening::Kind::search) return false;
      const auto take_stamp = [&] { return stamp_at(descriptor, entry.name.data(), false); };
      if (!is_vouched_for && !stamps.proves_fresh(*file, take_stamp)) return false;
      ++files;
      skipped += hoped.extent.bytes;
      return true;
    } catch (const Distrust& reason) {
      distrust(served, reason);
      return false;
    }
  };
  listing->for_each([&](const platform::DirectoryEntry& entry) {
    if (!prunes || !is_omitted(entry)) visit(entry);
  });
  files_covered_ += files;
  bytes_skipped_ += skipped;
  return 0;
}

std::vector<Screening> Lookup::screen(const Coverage& coverage, const walk::Directory& directory) {
  Served& served = *coverage.served;
  const Catalog& catalog = served.index.catalog();
  std::vector<Screening> all(directory.entries().size());
  const std::optional<std::uint64_t> excepted_inode = coverage.excepted_inode;
  const bool is_vouched_for = coverage.state_of(directory.prefix()) != WatchAnswer::State::unknown;
  const bool omits = may_omit(coverage);
  StampCheck stamps(served.stamp_credit);
  std::uint64_t place = 0;
  std::uint64_t files = 0;
  std::uint64_t out_of_date = 0;
  std::uint64_t skipped = 0;

  const auto screen_file = [&](const walk::Entry& entry) -> Screening {
    ++files;
    const FileRecord* file = entry.is_link ? nullptr : sole_record(catalog, entry.inode, place);
    if (file != nullptr) {
      // A file that will be read in any case needs no stamp. So a query that rules out little costs little.
      const Screening hoped = judge(served.index, *file, entry.name);
      if (hoped.kind == Screening::Kind::search || is_vouched_for) return hoped;
      if (stamps.proves_fresh(*file, [&] { return stamp_of(directory, entry); })) return hoped;
    } else if (entry.is_link || (place < catalog.files().size() && catalog.files()[place].stamp.inode == entry.inode)) {
      const Stamp stamp = stamp_of(directory, entry).value_or(Stamp());
      file = stamp.inode != excepted_inode ? catalog.find(stamp) : nullptr;
      if (file != nullptr && file->is_fresh(stamp)) return judge(served.index, *file, entry.name);
    }
    ++out_of_date;
    return {};
  };

  try {
    for (std::size_t at = 0; at < all.size() && served.is_trusted.load(std::memory_order_relaxed); ++at) {
      const walk::Entry& entry = directory.entries()[at];
      if (entry.kind == walk::Entry::Kind::file && entry.inode != excepted_inode) {
        all[at] = screen_file(entry);
        skipped += all[at].extent.bytes;
        if (omits && all[at].kind != Screening::Kind::search) all[at].kind = Screening::Kind::omit;
      } else if (entry.kind == walk::Entry::Kind::directory && omits && coverage.watch != nullptr &&
                 coverage.state_of(directory.path_of(entry) + '/') == WatchAnswer::State::ruled_out) {
        all[at].kind = Screening::Kind::omit;
      }
    }
  } catch (const Distrust& reason) {
    distrust(served, reason);
  }
  files_covered_ += files;
  // A watcher catches up by itself. It also keeps the walk to the folders that have changed, which are no fair sample.
  if (coverage.watch == nullptr) files_out_of_date_ += out_of_date;
  bytes_skipped_ += skipped;
  return all;
}

std::optional<ReadingPlan> Lookup::plan(const Coverage& coverage, int descriptor, std::string_view path,
                                        bool is_decoded) {
  Served& served = *coverage.served;
  const std::optional<Stamp> stamp = served.is_trusted ? stamp_of(descriptor) : std::nullopt;
  if (!stamp) return std::nullopt;
  try {
    const FileRecord* const file = served.index.catalog().find(*stamp);
    const bool is_current = file != nullptr && (file->is_fresh(*stamp) || file->is_start_of(descriptor, *stamp));
    if (&coverage == &served.of_named_files) {
      ++files_covered_;
      if (!is_current) ++files_out_of_date_;
    }
    if (!is_current || !can_judge(*file, path) || (file->form == Form::text) == is_decoded) return std::nullopt;
    if (!options_.counts_mark && file->has(FileRecord::has_mark)) return std::nullopt;
    std::optional<ReadingPlan> plan = served.index.plan(*file, request_.context);
    if (!plan || plan->stretches.back().offset == 0) return std::nullopt;
    plan->first = mark_size_of(*file, options_);
    if (Stretch& first = plan->stretches.front(); first.offset < plan->first) {
      first.size -= std::min(first.size, plan->first - first.offset);
      first.offset = plan->first;
    }
    if (stamp->size > file->stamp.size) plan->grown_size = stamp->size;
    return plan;
  } catch (const Distrust& reason) {
    distrust(served, reason);
    return std::nullopt;
  }
}

Findings Lookup::findings() {
  const std::lock_guard lock(mutex_);
  findings_.bytes_skipped = bytes_skipped_;
  findings_.files_covered = files_covered_;
  findings_.files_out_of_date = files_out_of_date_;
  return findings_;
}

}  // namespace kleene::index
