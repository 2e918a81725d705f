#include "rules/spamassassin_environment.h"

#include <vector>

#include "base/ascii.h"
#include "kleene/error.h"
#include "rules/spamassassin_expression.h"

namespace kleene::rules {
namespace {

constexpr std::string_view default_spam_plugins =
    "AskDNS AutoLearnThreshold Bayes BodyEval Check DKIM DMARC Dmarc DNSEval FreeMail HashBL HeaderEval HTMLEval "
    "HTTPSMismatch ImageInfo MIMEEval MIMEHeader Pyzor Razor2 RelayEval ReplaceTags SpamCop SPF URIDetail URIDNSBL "
    "URIEval VBounce WelcomeListSubject WhiteListSubject WLBLEval";

constexpr std::string_view foreign_setting_prefixes =
    "add_header adsp_ all_spam_to allow_ always_ asn_ auto_ bayes_ blacklist_ blocklist_ body_part_ clear_ dcc_ def_ "
    "delist_ dkim_ dmarc_ dns_ do_not_use_ enable_compat enlist_ envelope_sender_ extracttext_ fns_ fold_headers "
    "freemail_ geodb_ hashbl_ hashcash_ ignore_ inactive_ ip_ lang lock_ max_ more_spam_to msa_ normalize_ ok_ "
    "olemacro_ parse_ priority pyzor_ rawbody_part_ razor_ rbl_ remove_header report require_version reuse rewrite_ "
    "shortcircuit skip_ spamcop_ spf_ subjprefix test textcat_ time_limit txrep_ unblacklist_ unblocklist_ unsafe_ "
    "unwelcomelist_ unwhitelist_ uridns urifull urins urirhs url_ use_ user_ version_tag welcomelist_ whitelist_";

}  // namespace

SpamEnvironment::SpamEnvironment() {
  for (std::string_view names = default_spam_plugins; !names.empty();) {
    load_plugin("Mail::SpamAssassin::Plugin::" + std::string(ascii::take_word(names)));
  }
}

bool SpamEnvironment::can(std::string_view function) const {
  const std::string_view package = function.substr(0, function.rfind("::"));
  return package == "Mail::SpamAssassin::Conf" || has_plugin(package);
}

bool SpamEnvironment::holds(std::string_view condition) const {
  const auto resolve = [this](std::string_view name, std::string_view argument) -> SpamExpression::Operand {
    if (name == "version") return {4.000001};
    if (name == "perl_version") return {5.036};
    if (name == "local_tests_only") return {1};
    if (name == "plugin") return {has_plugin(argument) ? 1.0 : 0.0};
    if (name == "can" || name == "has") return {can(argument) ? 1.0 : 0.0};
    throw Error(Error::Kind::syntax, "unknown name '" + std::string(name) + "' in a condition");
  };
  std::vector<SpamBounds> stack;
  return SpamExpression::parse(condition, resolve).evaluate({}, stack).is_true();
}

bool SpamEnvironment::is_foreign_setting(std::string_view directive) {
  for (std::string_view prefixes = foreign_setting_prefixes; !prefixes.empty();) {
    if (directive.starts_with(ascii::take_word(prefixes))) return true;
  }
  return false;
}

}  // namespace kleene::rules
