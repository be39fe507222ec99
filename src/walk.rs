//! Lists the files of a folder as git would see them.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet, GlobSetBuilder};
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::{DirEntry, WalkBuilder};

/// Globs for paths to leave out, as in a `.gitignore` at the top of the tree. That is the working
/// folder, and also the folder that is walked. The folders above the tree never count.
#[derive(Clone)]
pub struct Excluded {
    globs: Gitignore,
    /// The same globs, for a caller that was promised that they match any end of a path, and that
    /// their stars match slashes.
    loose: GlobSet,
    /// Those of them that can only mean a whole path as it was given, such as `../lib/tests`.
    whole: GlobSet,
    here: PathBuf,
}

impl Excluded {
    pub fn new(globs: &[String], is_loose: bool) -> Result<Excluded, String> {
        let (mut loose, mut whole) = (GlobSetBuilder::new(), GlobSetBuilder::new());
        let mut usual = GitignoreBuilder::new("");
        for given in globs {
            let plain = given.trim_start_matches("./");
            let glob = Glob::new(plain.trim_end_matches('/')).map_err(|error| error.to_string())?;
            if Path::new(plain).is_absolute() || plain.starts_with("../") {
                whole.add(glob.clone());
            }
            if is_loose {
                loose.add(glob);
            }
            // Here neither starts a comment or an exception.
            let escape = if plain.starts_with(['#', '!']) { "\\" } else { "" };
            let anchor = if plain.len() < given.len() { "/" } else { escape };
            usual.add_line(None, &format!("{anchor}{plain}")).map_err(|error| error.to_string())?;
        }
        Ok(Excluded {
            globs: usual.build().map_err(|error| error.to_string())?,
            loose: loose.build().map_err(|error| error.to_string())?,
            whole: whole.build().map_err(|error| error.to_string())?,
            here: std::env::current_dir().unwrap_or_default(),
        })
    }

    /// The part of a path below the working folder, if it is there.
    fn below_here<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        let rest =
            path.strip_prefix(&self.here).or_else(|_| path.strip_prefix(".")).unwrap_or(path);
        (rest.is_relative() && !rest.starts_with("..")).then_some(rest)
    }

    fn matches(&self, path: &Path, root: &Path, is_folder: bool) -> bool {
        let matches_within = |within: &Path| {
            let dotted = Path::new(".").join(within);
            let mut rest = dotted.components();
            let mut ends =
                std::iter::from_fn(|| Some(rest.as_path()).filter(|_| rest.next().is_some()));
            self.globs.matched(within, is_folder).is_ignore()
                || (!self.loose.is_empty() && ends.any(|end| self.loose.is_match(end)))
        };
        !self.globs.is_empty()
            && (self.whole.is_match(path)
                || self.below_here(path).is_some_and(matches_within)
                || path.strip_prefix(root).is_ok_and(matches_within))
    }

    /// Whether a file that was named is left out, itself or by a folder that it is in.
    pub fn matches_named(&self, file: &Path) -> bool {
        let root = file.parent().unwrap_or(file);
        let depth = self.below_here(file).map_or(1, |rest| rest.components().count());
        file.ancestors().take(depth).any(|path| self.matches(path, root, path != file))
    }
}

/// Everything but folders below `root`, in order of name, each with the error that it gave, if any.
/// Links are listed and not followed. With `ignores`, what git would ignore is left out.
pub fn walk(
    root: &Path,
    excluded: &Excluded,
    ignores: bool,
) -> impl Iterator<Item = (PathBuf, Option<String>)> {
    // Outside a repository the ignore files above the folder have nothing to do with it.
    let in_repository = root
        .canonicalize()
        .is_ok_and(|root| root.ancestors().any(|above| above.join(".git").exists()));
    let (excluded, top) = (excluded.clone(), root.to_owned());
    let is_wanted = move |entry: &DirEntry| {
        let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
        !matches!(entry.file_name().to_str(), Some(".git" | ".hg" | ".svn"))
            && !excluded.matches(entry.path(), &top, is_folder)
    };
    let mut builder = WalkBuilder::new(root);
    builder
        .hidden(false)
        .ignore(false)
        .git_global(false)
        .git_ignore(ignores)
        .git_exclude(ignores)
        .require_git(in_repository)
        .parents(in_repository);
    builder.sort_by_file_name(Ord::cmp).filter_entry(is_wanted).build().filter_map(move |entry| {
        match entry {
            Ok(entry)
                if entry.depth() == 0 || entry.file_type().is_some_and(|kind| kind.is_dir()) =>
            {
                None
            }
            Ok(entry) => Some((entry.into_path(), None)),
            Err(ignore::Error::WithPath { path, err }) => Some((path, Some(err.to_string()))),
            Err(error) => Some((root.to_owned(), Some(error.to_string()))),
        }
    })
}
