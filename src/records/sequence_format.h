// FASTA and FASTQ: a record's view is its sequence, as one line, and perhaps the other strand as a second.
//
// A chromosome is far larger than a chunk. Each chunk's fragment of it is matched in parallel. A match that crosses
// from one fragment to the next lies within the pattern's reach of their seam, so the ordered step keeps only so many
// letters, and matches each seam. If the reach is endless it keeps all the letters, and matches them when the record
// ends. An assertion would take the edge of a part for an end of the record, so then a match there does not count.
#pragma once

#include <memory>
#include <span>

#include "records/hit_plan.h"
#include "records/outline.h"
#include "records/record_format.h"
#include "search/query.h"

namespace kleene::records {

// `patterns` are what all the terms of the query were compiled from.
std::shared_ptr<const RecordFormat> sequence_format(const SequenceOptions& options, const search::Query& query,
                                                    std::span<const Alternatives> patterns);

}  // namespace kleene::records
