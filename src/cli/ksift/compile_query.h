// Turns conditions as the user wrote them into a query that can run.
#pragma once

#include "cli/mail_conditions.h"
#include "mail/query.h"

namespace kleene::cli::ksift {

// `invert` is left to the caller. Throws an Error at `place` that shows the bad pattern.
mail::Query compile_query(const MailConditions& conditions, const Error::Place& place = {});

}  // namespace kleene::cli::ksift
