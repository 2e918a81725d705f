#include "walk/file_types.h"

#include <algorithm>
#include <map>
#include <set>
#include <string_view>

#include "io/text_file.h"
#include "kleene/error.h"

namespace kleene::walk {
namespace {

// Each line is a type's names, a colon, and globs for it. One string, so that loading the program relocates nothing.
constexpr std::string_view builtin_types = R"(ada: *.adb *.ads
agda: *.agda *.lagda
aidl: *.aidl
alire: alire.toml
amake: *.bp *.mk
asciidoc: *.adoc *.asc *.asciidoc
asm: *.S *.asm *.s
asp: *.ascx *.asp *.aspx
ats: *.ats *.dats *.hats *.sats
avro: *.avdl *.avpr *.avsc
awk: *.awk
bat batch cmd: *.bat *.cmd
bazel: *.bazel *.bazelrc *.bzl BUILD WORKSPACE
bitbake: *.bb *.bbappend *.bbclass *.conf *.inc
boxlang: *.bx *.bxm *.bxs
brotli: *.br
buildstream: *.bst
bzip2: *.bz2 *.tbz2
c: *.[chH] *.[chH].in
cabal: *.cabal
candid: *.did
carp: *.carp
cbor: *.cbor
ceylon: *.ceylon
cfml: *.cfc *.cfm
clojure: *.clj *.cljc *.cljs *.edn
cmake: *.cmake CMakeLists.txt
cml: *.cml
cobol: *.cbl *.cob *.cpy
coffeescript: *.coffee
config: *.cfg *.conf *.config *.ini
coq: *.v
cpp: *.[ChH] *.[ChH].in *.[ch]pp *.[ch]pp.in *.[ch]xx *.[ch]xx.in *.cc *.cc.in *.hh *.hh.in *.inl *.ipp
creole: *.creole
crystal: *.cr *.ecr
cs csharp: *.cs
cshtml: *.cshtml
csproj: *.csproj
css: *.css *.scss
csv: *.csv
cuda: *.cu *.cuh
cython: *.pxd *.pxi *.pyx
d: *.d
dart: *.dart
devicetree dts: *.dts *.dtsi *.dtso
dhall: *.dhall
diff patch: *.diff *.patch
dita: *.dita *.ditamap
docker: *Dockerfile* *Containerfile*
dockercompose: compose.y*ml docker-compose*.y*ml
dot: *.dot *.gv
dvc: *.dvc Dvcfile
ebuild: *.ebuild *.eclass
edn: *.edn
elisp: *.el
elixir: *.eex *.ex *.exs *.heex *.leex
elm: *.elm
erb: *.erb
erlang: *.erl *.hrl
fennel: *.fnl
fidl: *.fidl
fish: *.fish
flatbuffers: *.fbs
fortran: *.[fF] *.[fF]03 *.[fF]08 *.[fF]77 *.[fF]90 *.[fF]95
fsharp: *.fs *.fsi *.fsx
fut: *.fut
gap: *.g *.gap *.gd *.gi *.tst
gdscript: *.gd
gleam: *.gleam
glsl: *.comp *.frag *.geom *.glsl *.vert
gn: *.gn *.gni
go: *.go
gprbuild: *.gpr
gradle: *.gradle *.gradle.kts gradle.properties gradlew gradlew.bat
graphql: *.gql *.graphql *.graphqls
groovy: *.gradle *.groovy
gzip: *.gz *.tgz
h: *.h *.hh *.hpp
haml: *.haml
hare: *.ha
haskell hs: *.hs *.hsc *.lhs
hbs: *.hbs
html: *.ejs *.htm *.html
hy: *.hy
idris: *.idr *.lidr
janet: *.janet
java: *.java *.jsp *.jspx *.properties
jinja: *.j2 *.jinja *.jinja2
js: *.cjs *.js *.jsx *.mjs *.vue
json: *.json *.sarif composer.lock
jsonl: *.jsonl *.ndjson
julia jl: *.jl
jupyter: *.ipynb
k: *.k
kconfig: Kconfig Kconfig.*
kotlin: *.kt *.kts
lean: *.lean
less: *.less
lex: *.l *.ll
license: *.LICEN[CS]E COPYING COPYING[.-]* COPYRIGHT COPYRIGHT[.-]* EULA LICEN[CS]E LICEN[CS]E[.-]* NOTICE
license: NOTICE[.-]* PATENTS UNLICEN[CS]E licen[cs]e licen[cs]e.*
lilypond: *.ily *.ly
lisp: *.el *.lisp *.lsp *.scm
llvm: *.ll
lock: *.lock package-lock.json
log: *.log
lua: *.lua
lz4: *.lz4
lzma: *.lzma
m4: *.ac *.m4
mail: *.eml *.mbox
make: *.mak *.mk [Gg][Nn][Uu]makefile [Mm]akefile [Mm]akefile.*
mako: *.mako
man: *.[0-9] *.[0-9][a-z]
markdown md: *.markdown *.md *.mdown *.mdx *.mkd
matlab: *.m
meson: meson.build meson.options meson_options.txt
minified: *.min.css *.min.html *.min.js
mint: *.mint
mk: mkfile
ml: *.ml
motoko: *.mo
msbuild: *.csproj *.fsproj *.proj *.props *.sln *.targets *.vcxproj
nim: *.nim *.nimble *.nims
ninja: *.ninja
nix: *.nix
objc: *.h *.m
objcpp: *.h *.mm
ocaml: *.ml *.mli *.mll *.mly
org: *.org
pants: BUILD
pascal: *.dpr *.lpr *.pas *.pp
pdf: *.pdf
perl: *.PL *.perl *.pl *.pm *.t
php: *.php *.php[3-8] *.phtml
po: *.po *.pot
pod: *.pod
postscript: *.eps *.ps
prolog: *.pl *.pro *.prolog
protobuf: *.proto
ps powershell: *.ps1 *.psd1 *.psm1
puppet: *.epp *.pp
purs: *.purs
py python: *.py *.pyi
qmake: *.prf *.pri *.pro
qml: *.qml
qrc: *.qrc
qui: *.ui
r: *.R *.Rmd *.Rnw *.r *.rmd
racket: *.rkt
raku: *.p6 *.raku *.rakumod *.rakutest
rdoc: *.rdoc
readme: *README README*
reasonml: *.re *.rei
red: *.r *.red *.reds
rescript: *.res *.resi
robot: *.robot
rst: *.rst
ruby: *.gemspec *.rake *.rb Gemfile Rakefile config.ru
rust: *.rs
sass: *.sass *.scss
scala: *.sbt *.scala
scdoc: *.scd
scheme: *.scm *.sld *.ss
sed: *.sed
seed7: *.s7i *.sd7
sh: *.bash *.bashrc *.csh *.env *.ksh *.sh *.tcsh *.zsh .bash_login .bash_logout .bash_profile .cshrc .kshrc
sh: .login .profile .tcshrc .zlogin .zprofile .zshenv .zshrc bashrc profile zshrc
slim: *.slim
smarty: *.tpl
sml: *.sig *.sml
solidity: *.sol
soy: *.soy
spark: *.spark
spec: *.spec
sql: *.psql *.sql
stylus: *.styl
sv: *.sv *.svh *.v
svelte: *.svelte
svg: *.svg
swift: *.swift
swig: *.i
systemd: *.automount *.conf *.device *.link *.mount *.path *.scope *.service *.slice *.socket *.swap *.target *.timer
taskpaper: *.taskpaper
tcl: *.tcl
tex: *.bib *.cls *.dtx *.ins *.ltx *.sty *.tex
texinfo: *.texi *.texinfo
textile: *.textile
tf terraform: *.tf *.tf.json *.tfvars *.tfvars.json
thrift: *.thrift
toml: *.toml Cargo.lock
ts typescript: *.cts *.mts *.ts *.tsx
tsv: *.tsv
twig: *.twig
txt: *.txt
typoscript: *.ts *.typoscript
typst: *.typ
usd: *.usd *.usda *.usdc
v: *.v *.vsh
vala: *.vala
vb: *.vb
vcl: *.vcl
verilog: *.sv *.svh *.v *.vh
vhdl: *.vhd *.vhdl
vim vimscript: *.vim .gvimrc .vimrc gvimrc vimrc
vue: *.vue
webidl: *.idl *.webidl
wgsl: *.wgsl
wiki: *.mediawiki *.wiki
xml: *.dtd *.rng *.xhtml *.xml *.xsd *.xsl *.xslt
xz: *.txz *.xz
yacc: *.y *.yy
yaml: *.yaml *.yml
yang: *.yang
z: *.Z
zig: *.zig
zsh: *.zsh .zlogin .zlogout .zprofile .zshenv .zshrc zshrc
zstd: *.zst *.zstd
)";

using TypeTable = std::map<std::string_view, std::set<std::string_view>>;

std::vector<std::string_view> fields_of(std::string_view text, char separator) {
  std::vector<std::string_view> fields;
  for (std::size_t at = 0, end = 0; at <= text.size(); at = end + 1) {
    end = std::min(text.find(separator, at), text.size());
    fields.push_back(text.substr(at, end - at));
  }
  return fields;
}

void add_type(TypeTable& table, std::string_view text) {
  const auto refuse = [&](std::string_view why) {
    throw Error(Error::Kind::usage, std::string("bad file type '").append(text).append("': ").append(why));
  };
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos || colon == 0 || colon + 1 == text.size()) {
    refuse("write NAME:GLOB or NAME:include:TYPE,TYPE");
  }
  const std::string_view name = text.substr(0, colon);
  const std::string_view definition = text.substr(colon + 1);
  if (name == "all") refuse("the name 'all' stands for every type");
  constexpr std::string_view include = "include:";
  if (!definition.starts_with(include)) {
    table[name].insert(definition);
    return;
  }
  for (const std::string_view other : fields_of(definition.substr(include.size()), ',')) {
    const auto found = table.find(other);
    if (found == table.end()) refuse(std::string("there is no type '").append(other).append("'"));
    if (other != name) table[name].insert(found->second.begin(), found->second.end());
  }
}

}  // namespace

std::vector<FileType> file_types(std::span<const TypeEdit> edits) {
  TypeTable table;
  for (const std::string_view line : io::split_lines(builtin_types)) {
    const std::size_t colon = line.find(':');
    const std::vector<std::string_view> globs = fields_of(line.substr(colon + 2), ' ');
    for (const std::string_view name : fields_of(line.substr(0, colon), ' '))
      table[name].insert(globs.begin(), globs.end());
  }
  for (const TypeEdit& edit : edits) {
    if (edit.clear) {
      table.erase(edit.text);
    } else {
      add_type(table, edit.text);
    }
  }
  std::vector<FileType> types;
  types.reserve(table.size());
  for (const auto& [name, globs] : table) types.push_back({std::string(name), {globs.begin(), globs.end()}});
  return types;
}

}  // namespace kleene::walk
