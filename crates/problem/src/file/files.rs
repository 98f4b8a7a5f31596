//! Loads the meshes that a problem names.

use std::collections::BTreeMap;
use std::sync::Arc;

use osteon_core::error::InputError;
use osteon_geometry::mesh::Mesh;
use osteon_io::mesh_file;

use super::entry::{Entry, Read};
use super::error::printable;
use super::tree::{Node, Value};
use super::{Document, ProblemError};

impl Document {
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
        let bytes = self.files.bytes(name, mesh_file::MAX_BYTES).map_err(|cause| {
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
