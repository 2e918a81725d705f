#include "shard/shard_run.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "job/rule_selector.h"
#include "records/view_formatter.h"
#include "shard/shard_events.h"
#include "shard/shard_folder.h"

namespace kleene::shard {
namespace {

CutRules cut_rules(const job::Job& job, const search::Requirements& needs) {
  const search::Options& options = job.options;
  const bool has_context = needs.detail == search::Requirements::Detail::lines && !options.passthru;
  CutRules rules{.terminator = job.lines().terminator,
                 .records = job.records.get(),
                 .before = has_context ? options.before_context : 0,
                 .after = has_context ? options.after_context : 0};
  rules.may_cut = options.max_count == search::no_limit && !options.stop_on_nonmatch && !options.whole_inputs &&
                  !job.lines().multiline && !options.withhold_invalid_utf8 && !options.times &&
                  !(job.records && (needs.gaps || rules.before > 0 || rules.after > 0));
  if (job.hits || (job.records && job.records->traits().shard_cuts == records::RecordFormat::ShardCuts::nowhere)) {
    rules.may_cut = false;
  }
  return rules;
}

void put_counts(const job::Counts& counts, io::OutputBuffer& out) {
  put_number(counts.hits.size(), out);
  for (const std::uint64_t hits : counts.hits) put_number(hits, out);
  const std::vector<search::Frequencies::Entry> values = counts.values.most_frequent(SIZE_MAX);
  put_number(values.size(), out);
  for (const search::Frequencies::Entry& entry : values) {
    put_number(entry.count, out);
    put_text(entry.value, out);
  }
}

void take_counts(ShardReader& shard, job::Counts& counts) {
  if (shard.number() != counts.hits.size()) shard.fail("the shard is damaged: it counts other rules");
  for (std::uint64_t& hits : counts.hits) hits += shard.number();
  for (std::uint64_t left = shard.number(); left > 0; --left) {
    const std::uint64_t count = shard.number();
    if (count == 0) shard.fail("the shard is damaged: a value has no count");
    counts.values.add(shard.text(), count);
  }
}

}  // namespace

bool write_shard(const job::Job& job, const search::Report& report, job::Counter* counter, ShardHeader header,
                 search::Sink& file) {
  search::Requirements needs = report.needs;
  const CutRules rules = cut_rules(job, needs);
  const ShardPlan plan = plan_shard(job.is_futile ? search::InputOptions() : job.options.input, header.number, rules);
  header.input_hash = plan.input_hash;
  ShardWriter writer(header, file);
  for (const search::Problem& problem : plan.problems) writer.report(problem);

  search::Options options = job.options;
  options.input.sort = search::SortKey::path;  // which leaves named files in their order
  options.input.sort_reversed = false;
  // The merge picks the matches from whole records, unless the search gives them one by one.
  if (job.records && job.hit_plan_for(options, needs) == nullptr) needs.only_matches = false;
  const bool has_groups = job.query.main.capture_count() > 0;
  std::uint64_t with_match = 0;
  // A run of whole files is one search, and a part of a file another.
  for (auto part = plan.parts.begin(); part != plan.parts.end();) {
    const ShardPart* const cut = part->is_whole() ? nullptr : &*part;
    const auto end =
        cut != nullptr ? part + 1 : std::find_if_not(part, plan.parts.end(), std::mem_fn(&ShardPart::is_whole));
    options.input.sources.clear();
    for (; part != end; ++part) options.input.sources.push_back(part->source);
    const search::Summary summary = job.run_on(
        options, counter != nullptr ? report : record_events(needs, cut, rules.terminator, has_groups), writer);
    record_misreadings(summary.misread, writer);
    if (job.records && !job.records->field_names().empty() && summary.searched > 0) {
      record_fields(summary.fields_found, writer);
    }
    with_match += summary.with_match;
    if (with_match > 0 && needs.detail == search::Requirements::Detail::any_match) break;
  }

  io::OutputBuffer out;
  put_event(ShardEvent::last, out);
  if (counter != nullptr) {
    put_number(with_match, out);
    put_counts(counter->total(), out);
  }
  writer.write(out.view());
  return writer.finish();
}

std::vector<std::string> ordered_shards(const std::vector<std::string_view>& paths, ShardHeader& first) {
  const std::vector<std::string> files = shard_files(paths);
  std::map<std::uint64_t, std::string> by_index;
  for (const std::string& path : files) {
    const ShardReader shard{path};
    const ShardHeader& header = shard.header();
    if (by_index.empty()) first = header;
    const std::string& other = files.front();
    if (header.number.count != first.number.count || header.query_hash != first.query_hash) {
      shard.fail("this shard and " + other + " are of different searches");
    }
    if (header.input_hash != first.input_hash) {
      shard.fail("this shard and " + other +
                 " saw different files, or files of different sizes; the input must not change, nor hold the shards");
    }
    if (const auto [known, is_new] = by_index.emplace(header.number.index, path); !is_new) {
      shard.fail("this is shard " + std::to_string(header.number.index) + ", and so is " + known->second);
    }
  }

  std::vector<std::string> ordered;
  for (auto& [index, path] : by_index) {
    if (index != ordered.size() + 1) break;
    ordered.push_back(std::move(path));
  }
  if (ordered.size() == first.number.count) return ordered;
  const std::uint64_t others = first.number.count - by_index.size() - 1;
  throw Error(Error::Kind::io, "shard " + std::to_string(ordered.size() + 1) + "/" +
                                   std::to_string(first.number.count) + " is missing" +
                                   (others > 0 ? ", and " + std::to_string(others) + " more" : ""));
}

search::Summary merge_shards(const job::Job& job, const search::Report& report, job::Counter* counter,
                             const std::vector<std::string>& ordered_paths, search::Sink& sink) {
  job::RuleSelector selector(job.query, job.rules);
  const bool has_view = job.records && job.records->traits().has_view;
  const std::unique_ptr<records::ViewedFormatter> viewed =
      has_view ? records::make_viewed_formatter(report, *job.records, job.query.main, selector) : nullptr;
  const std::unique_ptr<search::Formatter> plain = has_view ? nullptr : report.make_formatter(selector);
  ShardPlayer player(has_view ? *viewed : *plain, report.needs, report.spacing,
                     job.records && report.needs.only_matches, sink);
  if (has_view) player.play_lone_matches_to(*viewed);
  job::Counts* const counts = counter != nullptr ? &counter->add_part() : nullptr;
  std::uint64_t counted_files = 0;
  for (const std::string& path : ordered_paths) {
    ShardReader shard(path);
    if (!player.play(shard)) break;
    if (counts == nullptr) continue;
    counted_files += shard.number();
    take_counts(shard, *counts);
  }
  search::Summary summary = player.summary();
  summary.with_match += counted_files;
  return summary;
}

}  // namespace kleene::shard
