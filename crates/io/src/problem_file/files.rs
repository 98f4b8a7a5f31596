//! The files that a problem names. All are read here, and their bytes are kept with the document.

use std::collections::BTreeMap;
use std::io::{self, Read as _};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use osteon_core::error::InputError;
use osteon_geometry::mesh::Mesh;

use super::entry::{Entry, Read};
use super::error::printable;
use super::tree::{Node, Value};
use super::{Document, ProblemError};
use crate::mesh_file;

/// By the path as the problem writes it.
pub(super) type Contents = BTreeMap<String, Arc<Vec<u8>>>;

#[derive(Debug, Default)]
pub(super) struct Files {
    /// What paths are relative to. Without it, only what is in `read` exists.
    folder: Option<PathBuf>,
    read: Mutex<Contents>,
}

impl Clone for Files {
    fn clone(&self) -> Self {
        Self { folder: self.folder.clone(), read: Mutex::new(self.contents()) }
    }
}

impl Files {
    pub fn beside(problem: &Path) -> Self {
        Self { folder: Some(problem.parent().unwrap_or(problem).into()), ..Self::default() }
    }

    pub fn in_memory(contents: Contents) -> Self {
        Self { folder: None, read: Mutex::new(contents) }
    }

    pub fn contents(&self) -> Contents {
        self.read.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Document {
    /// The bytes of a file that the problem names, at most `limit` of them.
    pub fn file(&self, name: &str, limit: u64) -> io::Result<Arc<Vec<u8>>> {
        let mut read = self.files.read.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bytes) = read.get(name) {
            return Ok(bytes.clone());
        }
        let folder = self.files.folder.as_ref().ok_or(io::ErrorKind::NotFound)?;
        // The problem may have been written on Windows.
        let path = Some(folder.join(name)).filter(|path| path.exists());
        let path = path.unwrap_or_else(|| folder.join(name.replace('\\', "/")));
        let bytes = Arc::new(read_at_most(&path, limit)?);
        read.insert(name.into(), bytes.clone());
        Ok(bytes)
    }

    /// A copy in which each `mesh` of the grid or of a `where` is the mesh that it names.
    pub(super) fn with_meshes(&self) -> Result<Self, ProblemError> {
        let mut root = self.root.clone();
        self.load_meshes("", &mut root, &mut BTreeMap::new())
            .map_err(|fault| self.locate(fault))?;
        Ok(Self { root, ..self.clone() })
    }

    fn load_meshes(
        &self,
        key: &str,
        node: &mut Node,
        loaded: &mut BTreeMap<String, Arc<Mesh>>,
    ) -> Read<()> {
        let inner = |name: &str| if key.is_empty() { name.into() } else { format!("{key}.{name}") };
        match &mut node.value {
            Value::List(items) => items.iter_mut().enumerate().try_for_each(|(index, item)| {
                self.load_meshes(&inner(&index.to_string()), item, loaded)
            }),
            Value::Table(entries) => entries.iter_mut().try_for_each(|(name, entry)| {
                self.load_meshes(&inner(&name.to_ascii_lowercase()), entry, loaded)
            }),
            Value::Text(name) if key == "grid.mesh" || key.ends_with(".where.mesh") => {
                if !loaded.contains_key(name) {
                    loaded.insert(name.clone(), Arc::new(self.mesh(key, name)?));
                }
                node.value = Value::Mesh(loaded[name].clone());
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn mesh(&self, key: &str, name: &str) -> Read<Mesh> {
        let shown = printable(name);
        let bytes = self.file(name, mesh_file::MAX_BYTES).map_err(|cause| {
            let fix = "name an STL or OBJ file, by its path from the problem file";
            InputError::new(key, format!("cannot read {shown}: {cause}"), fix)
        })?;
        mesh_file::parse(&bytes).map_err(|error| {
            InputError::new(key, format!("cannot use {shown}: {}", error.cause), error.fix)
        })
    }
}

impl Entry<'_> {
    pub fn mesh(&self) -> Read<Arc<Mesh>> {
        match self.value {
            Value::Mesh(mesh) => Ok(mesh.clone()),
            Value::Text(_) => {
                Err(self.fault("only a problem with a [grid] takes meshes", "remove it"))
            }
            _ => Err(self.mismatch("a file's name", "write for example mesh = \"part.stl\"")),
        }
    }
}

/// Refuses a long file unread, and a pipe or a device, which may never end.
pub(super) fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let facts = std::fs::metadata(path)?;
    if !facts.is_file() {
        return Err(io::Error::other("it is not a file"));
    } else if facts.len() > limit {
        let limit = osteon_core::words::bytes(limit as f64);
        return Err(io::Error::other(format!("it is over {limit} long")));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(facts.len() as usize)?;
    std::fs::File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
