//! The contents of files.
//!
//! They are read with gitoxide, because libgit2's cache of deltas is fixed at 16 MB and empties
//! whenever it fills: on large files, each read then rebuilds a whole chain of versions.

use std::cell::RefCell;
use std::path::PathBuf;

use git2::{Error, Oid, Repository};
use gix_pack::Find;
use gix_pack::cache::lru::MemoryCappedHashmap;

/// Shared out among the threads that read commits.
const CACHE_BYTES: usize = 64 << 20;

thread_local! {
    /// The objects of the repository that this thread read last.
    static OPEN: RefCell<Option<(PathBuf, gix_odb::Handle)>> = const { RefCell::new(None) };
}

pub fn read(repository: &Repository, id: Oid) -> Result<Vec<u8>, Error> {
    // libgit2 has the last word on whatever is missing or damaged.
    read_cached(repository, id).map_or_else(|| Ok(repository.find_blob(id)?.content().to_vec()), Ok)
}

fn read_cached(repository: &Repository, id: Oid) -> Option<Vec<u8>> {
    let folder = repository.commondir();
    OPEN.with_borrow_mut(|open| {
        if open.as_ref().is_none_or(|(known, _)| known != folder) {
            let bytes = CACHE_BYTES / rayon::current_num_threads().max(2);
            let objects = gix_odb::at(folder.join("objects"), gix_hash::Kind::Sha1).ok()?;
            *open = Some((
                folder.to_owned(),
                objects.with_pack_cache(move || Box::new(MemoryCappedHashmap::new(bytes))),
            ));
        }
        let mut buffer = Vec::new();
        let id = gix_hash::oid::try_from_bytes(id.as_bytes()).ok()?;
        let (found, _) = open.as_ref()?.1.try_find(id, &mut buffer).ok()??;
        Some(found.data.to_vec())
    })
}

/// Gives back the memory of the caches, and of the parts of packs that were read.
pub fn release() {
    OPEN.take();
    rayon::broadcast(|_| drop(OPEN.take()));
}
