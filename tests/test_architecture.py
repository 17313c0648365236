"""Imports point one way: between the top-level modules of `src/`, and between the files of `src/engine`.

The imports are the `use` lines and the `crate::`, `super::` and `self::` paths outside `#[cfg(test)]`. A file also
depends on each module that it declares, so a child may take nothing from its `mod.rs`, not even a re-export.
"""

import graphlib
import re

import pytest

from running import ROOT

NOT_CODE = re.compile(
    r"""
      //[^\n]* | /\*.*?\*/                                        # comments
    | \bb?r(?P<fence>\#*)".*?"(?P=fence) | "(?:\\.|[^"\\])*"      # strings
    | '(?:\\.|[^'\\])'                                            # characters
    | \bpub\(in\ [^)]*\)                                          # a visibility, which imports nothing
    """,
    re.DOTALL | re.VERBOSE,
)
TEST_ONLY = "#[cfg(test)]"
ITEM = re.compile(r"\s*(#\[[^\]]*\]\s*)*(pub(\(\w+\))?\s+)?(fn|impl|struct|enum|trait|type|const|static|let)\b")


@pytest.fixture(scope="session")
def registered():
    """These tests read the sources, so they need no program."""


def end_of_item(code, start):
    """Where the item, statement or field at `start` ends."""
    # A comma ends a field, but in an item it may stand between generic parameters.
    ends = ";" if ITEM.match(code, start) else ";,"
    depth = 0
    for at in range(start, len(code)):
        depth += (code[at] in "([{") - (code[at] in ")]}")
        if depth < 0:
            return at
        if depth == 0 and code[at] in ends + "}":
            return at + 1
    return len(code)


def product_code(text):
    code = NOT_CODE.sub(" ", text)
    while (start := code.find(TEST_ONLY)) >= 0:
        code = code[:start] + code[end_of_item(code, start + len(TEST_ONLY)) :]
    return code


def read_modules(file, name=()):
    """The code of a module and of all below it, by name. The name of `engine/atom.rs` is `("engine", "atom")`."""
    code = product_code(file.read_text())
    folder = file.parent if file.stem in ("lib", "mod") else file.with_suffix("")
    modules = {name: code}
    for child in re.findall(r"\bmod (\w+);", code):
        flat = folder / f"{child}.rs"
        modules |= read_modules(flat if flat.exists() else folder / child / "mod.rs", (*name, child))
    return modules


def flattened(tree):
    """The paths of a `use` tree: `a::{b, c}` gives `a::b` and `a::c`."""
    tree = re.sub(r"\s+as\s+\w+|\s+", "", tree)
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        members = [group[1] + member for member in group[2].split(",") if member]
        tree = tree[: group.start()] + ",".join(members) + tree[group.end() :]
    return tree.split(",")


def paths(code):
    use = r"\buse\s+([^;]+);"
    used = [path for tree in re.findall(use, code) for path in flattened(tree)]
    return used + re.findall(r"\b(?:crate|super|self)(?:::\w+)+", re.sub(use, "", code))


def resolve(path, origin, modules):
    """The last module on a path that is written in `origin`."""
    module = origin
    for word in path.split("::"):
        if word == "crate":
            module = ()
        elif word == "super":
            module = module[:-1]
        elif (*module, word) in modules:
            module = (*module, word)
        elif word != "self":
            break
    return module


def imports(source):
    """All pairs of a module and another that it depends on, with names like `engine::atom`."""
    modules = read_modules(source / "lib.rs")
    pairs = {(name[:-1], name) for name in modules if name}
    pairs |= {(name, resolve(path, name, modules)) for name, code in modules.items() for path in paths(code)}
    return {("::".join(user), "::".join(used)) for user, used in pairs if user != used}


def top(name):
    return name.split("::")[0]


def between_top_modules(pairs):
    return {(top(user), top(used)) for user, used in pairs if top(user) != top(used)}


def within_engine(pairs):
    return {(user, used) for user, used in pairs if top(user) == top(used) == "engine"}


def circle(pairs):
    """The modules on one circle, or none."""
    sorter = graphlib.TopologicalSorter()
    for user, used in sorted(pairs):
        sorter.add(user, used)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        return set(error.args[1])
    return set()


def test_the_top_level_modules_form_no_circle():
    pairs = between_top_modules(imports(ROOT / "src"))
    assert ("constraints", "engine") in pairs
    assert circle(pairs) == set()


def test_the_files_of_the_engine_form_no_circle():
    pairs = within_engine(imports(ROOT / "src"))
    assert ("engine::domains", "engine::atom") in pairs
    assert circle(pairs) == set()


def small_crate(folder, low):
    """The imports of a crate in which `search` uses `engine::high`, which uses `engine::low`, whose text is given."""
    (folder / "engine").mkdir()
    files = {
        "lib.rs": "mod engine; mod search; #[cfg(test)] mod testing;",
        "search.rs": "use crate::engine::High;",
        "engine/mod.rs": "mod high; mod low; pub use high::High;",
        "engine/high.rs": "use super::low::Low;",
        "engine/low.rs": low,
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return imports(folder)


@pytest.mark.parametrize(
    "low",
    [
        "use super::high::High;",
        "use super::High;",
        "use super::*;",
        "use crate::{\n    engine::{high as h, low::Low},\n};",
        "fn f() { crate::engine::high::g(); }",
        "fn f() { let quote = '\"'; super::high::g(); let other = '\"'; }",
        "struct S { #[cfg(test)] a: u8, b: super::high::High }",
        "#[cfg(test)] mod tests { fn f() {} } use super::high::High;",
    ],
)
def test_a_circle_of_files_is_found(tmp_path, low):
    assert "engine::low" in circle(within_engine(small_crate(tmp_path, low)))


def test_a_circle_of_top_level_modules_is_found(tmp_path):
    pairs = small_crate(tmp_path, "fn f() { crate::search::g(); }")
    assert circle(between_top_modules(pairs)) == {"engine", "search"}


@pytest.mark.parametrize(
    "low",
    [
        "// use super::high::High;",
        'const TEXT: &str = "super::high::High";',
        "pub(in crate::engine) struct Low;",
        "#[cfg(test)] use super::{high::High, low::Low};",
        "#[cfg(test)] fn f<A, B>() { super::high::g(); }",
        "#[cfg(test)] mod tests { use super::*; fn f() {} use crate::search::S; }",
    ],
)
def test_comments_strings_and_test_code_import_nothing(tmp_path, low):
    assert circle(small_crate(tmp_path, low)) == set()
