// Lets any formatter show records that have a view, though it knows nothing of views. A record goes to the formatter as
// it stands in the file, with the matches of its decoded text mapped back to its bytes. A match on its own, as -o and
// --top want it, goes decoded.
#pragma once

#include <memory>
#include <span>

#include "engine/pattern.h"
#include "records/record_format.h"
#include "search/search.h"

namespace kleene::records {

// It must be given one whole record at a time, or else one match that was found elsewhere.
class ViewedFormatter : public search::Formatter {
 public:
  // All of the text is the match, decoded. The groups lie within it, or are engine::unset_group; the first is itself.
  virtual void lone_match(const search::Input& input, const search::Lines& match, std::span<const Span> groups,
                          search::Results& out) = 0;
};

// The format must have a view. `pattern` is the one that marks matches; it, the format and the selector must outlive
// the result.
std::unique_ptr<ViewedFormatter> make_viewed_formatter(const search::Report& report, const RecordFormat& format,
                                                       const engine::Pattern& pattern, search::Selector& selector);

// A report that makes those; the report itself if the format has no view.
search::Report through_view(search::Report report, const RecordFormat& format, const engine::Pattern& pattern);

}  // namespace kleene::records
