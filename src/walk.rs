//! Lists the files of a folder as git would see them.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet, GlobSetBuilder};
use ignore::{DirEntry, WalkBuilder};

/// Globs for paths to leave out. One matches a path if it matches any end of it.
#[derive(Clone)]
pub struct Excluded {
    /// Those that start with a wildcard. `*test*` must not match by a folder far above the tree.
    wild: GlobSet,
    others: GlobSet,
    here: PathBuf,
}

fn matches_an_end(globs: &GlobSet, path: &Path) -> bool {
    let mut rest = path.components();
    let mut ends = std::iter::from_fn(|| Some(rest.as_path()).filter(|_| rest.next().is_some()));
    !globs.is_empty() && ends.any(|end| globs.is_match(end))
}

impl Excluded {
    pub fn new(globs: &[String]) -> Result<Excluded, globset::Error> {
        let (mut wild, mut others) = (GlobSetBuilder::new(), GlobSetBuilder::new());
        for glob in globs.iter().map(|glob| glob.trim_start_matches("./").trim_end_matches('/')) {
            if glob.starts_with('*') { &mut wild } else { &mut others }.add(Glob::new(glob)?);
        }
        let here = std::env::current_dir().unwrap_or_default();
        Ok(Excluded { wild: wild.build()?, others: others.build()?, here })
    }

    /// The part of a path below the working folder, or else below `root`.
    fn inside<'a>(&self, path: &'a Path, root: &Path) -> &'a Path {
        match path.is_absolute() {
            true => {
                path.strip_prefix(&self.here).or_else(|_| path.strip_prefix(root)).unwrap_or(path)
            }
            false => path,
        }
    }

    fn matches(&self, path: &Path, root: &Path) -> bool {
        matches_an_end(&self.others, path)
            || matches_an_end(&self.wild, &Path::new(".").join(self.inside(path, root)))
    }

    /// Whether a file that was named is left out, itself or by a folder that it is in.
    pub fn matches_named(&self, file: &Path) -> bool {
        let root = file.parent().unwrap_or(file);
        file.ancestors()
            .take(self.inside(file, root).components().count())
            .any(|path| self.matches(path, root))
    }
}

/// Everything but folders below `root`, in order of name, each with the error that it gave, if any.
/// Links are listed and not followed.
pub fn walk(root: &Path, excluded: &Excluded) -> impl Iterator<Item = (PathBuf, Option<String>)> {
    // Outside a repository the ignore files above the folder have nothing to do with it.
    let in_repository = root
        .canonicalize()
        .is_ok_and(|root| root.ancestors().any(|above| above.join(".git").exists()));
    let (excluded, top) = (excluded.clone(), root.to_owned());
    let is_wanted = move |entry: &DirEntry| {
        !matches!(entry.file_name().to_str(), Some(".git" | ".hg" | ".svn"))
            && !excluded.matches(entry.path(), &top)
    };
    let mut builder = WalkBuilder::new(root);
    builder
        .hidden(false)
        .ignore(false)
        .git_global(false)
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
