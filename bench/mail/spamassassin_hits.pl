#!/usr/bin/perl
# Prints "path TAB rule,rule,..." for each message whose path is on stdin, as SpamAssassin scores it with local tests
# only, sub-rules included. The seconds spent scoring, start-up aside, go to stderr.
# Usage: spamassassin_hits.pl RULES SITE_FOLDER <paths
use strict;
use warnings;
use Mail::SpamAssassin;
use Time::HiRes qw(time);

my ($rules, $site) = @ARGV;
my $assassin = Mail::SpamAssassin->new({
  rules_filename      => $rules,
  site_rules_filename => $site,
  userprefs_filename  => '/dev/null',
  userstate_dir       => $site,
  dont_copy_prefs     => 1,
  local_tests_only    => 1,
  post_config_text    => "use_bayes 0\ndns_available no\n",
});
$assassin->compile_now(0);

my $start = time;
while (my $path = <STDIN>) {
  chomp $path;
  open my $file, '<:raw', $path or die "$path: $!\n";
  my $message = $assassin->parse(do { local $/; scalar <$file> });
  my $status = $assassin->check($message);
  my $hits = $status->{tests_already_hit};
  print $path, "\t", join(',', grep { $hits->{$_} } sort keys %$hits), "\n";
  $status->finish;
  $message->finish;
}
printf STDERR "%.3f\n", time - $start;
