//! Fills in the [`Inventory`], if the caller has asked for one. Each note touches the run's state, so no replay skips
//! it.

use std::sync::Arc;

use cppx_macro::Expander;
use rustc_hash::FxHashMap;

use super::Reader;
use super::frame::Guard;
use crate::files::{FileId, Found, LoadError, Name, Sources, Start, as_path};
use crate::inventory::{ContinuedSearch, Feature, FoundFile, Inventory, Owner, Reading};

#[derive(Default)]
pub(crate) struct InventoryBuilder {
    inventory: Inventory,
    /// The index of each file in the inventory, as it was last found.
    indices: FxHashMap<FileId, usize>,
    /// The files that are being read, with their names. A text that is no file has no index.
    open: Vec<(Option<usize>, Name)>,
}

impl InventoryBuilder {
    fn add(&mut self, file: FileId, name_length: usize, owner: Owner, sources: &Sources) -> usize {
        let files = &mut self.inventory.files;
        let index = self.indices.entry(file).or_insert(files.len());
        if !files.get(*index).is_some_and(|known| known.owner == owner && known.name_length == name_length) {
            let source = &sources[file];
            let path = Arc::clone(source.opened_as.as_ref().unwrap_or(&source.path));
            let text = Arc::clone(&source.text);
            *index = files.len();
            files.push(FoundFile { path, name_length, owner, text, metadata: source.metadata, is_once_only: false });
        }
        *index
    }

    fn current_owner(&self) -> Owner {
        match self.open.last() {
            Some(&(Some(index), _)) => self.inventory.files[index].owner,
            _ => Owner::Command,
        }
    }
}

impl Reader {
    pub(crate) fn keep_inventory(&mut self) {
        let mut builder = InventoryBuilder::default();
        if let Some(main) = self.state.main_file {
            builder.add(main, 0, Owner::Command, &self.state.sources);
        }
        self.state.inventory = Some(Box::new(builder));
    }

    pub(crate) fn take_inventory(&mut self) -> Inventory {
        let mut inventory = self.state.inventory.take().unwrap_or_default().inventory;
        if self.state.counter > 0 {
            inventory.add_feature(Feature::Counter);
        }
        inventory
    }

    #[inline]
    pub(super) fn note_search(&mut self, name: &[u8], start: Start, result: &Result<Option<Found>, LoadError>) {
        let state = &mut *self.state;
        let Some(builder) = &mut state.inventory else { return };
        // While no file is open, the name is that of an `-include`.
        if as_path(name).is_absolute() && !builder.open.is_empty() {
            builder.inventory.add_feature(Feature::AbsolutePath(name.into()));
        }
        let mut file = None;
        match *result {
            Ok(Some(found)) => {
                let owner = match state.search.is_in_users_directory(found) {
                    Some(true) => Owner::Command,
                    Some(false) => Owner::Toolchain,
                    None => builder.current_owner(),
                };
                file = Some(builder.add(found.file, name.len(), owner, &state.sources));
            }
            Ok(None) => {}
            Err(_) => builder.inventory.add_feature(Feature::UnreadableFile(name.into())),
        }
        if let Start::At(_) = start {
            builder.inventory.continued_searches.push(ContinuedSearch { name: name.into(), file });
        }
    }

    /// Notes the search of an `#embed` or `__has_embed`.
    pub(super) fn note_resource(&mut self, name: &[u8], angled: bool, result: Result<&Name, &LoadError>) {
        let Some(builder) = &mut self.state.inventory else { return };
        match result {
            _ if as_path(name).is_absolute() => builder.inventory.add_feature(Feature::AbsolutePath(name.into())),
            Ok(_) if !angled && builder.current_owner() == Owner::Toolchain => {}
            Ok(path) => builder.inventory.resources.push(Arc::clone(path)),
            Err(LoadError::Missing) => {}
            Err(_) => builder.inventory.add_feature(Feature::UnreadableFile(name.into())),
        }
    }

    #[inline]
    pub(super) fn note_file_entered(&mut self, file: FileId, name: &Name) {
        if let Some(builder) = &mut self.state.inventory {
            builder.open.push((builder.indices.get(&file).copied(), Arc::clone(name)));
        }
    }

    #[inline]
    pub(super) fn note_file_left(&mut self, expander: &Expander) {
        let Some(builder) = &mut self.state.inventory else { return };
        let Some((Some(file), name)) = builder.open.pop() else { return };
        let mut was_guarded = false;
        if let Guard::Closed(guard) = self.frame.guard {
            let guard = expander.table.get(guard);
            was_guarded = guard.is_defined() && self.frame.lexer.offset_of(guard.location()).is_none();
        }
        builder.inventory.readings.push(Reading { file, name, was_guarded });
    }

    pub(super) fn note_once_only(&mut self, file: FileId) {
        if let Some(builder) = &mut self.state.inventory
            && let Some(&index) = builder.indices.get(&file)
        {
            builder.inventory.files[index].is_once_only = true;
        }
    }

    pub(super) fn note_feature(&mut self, feature: Feature) {
        if let Some(builder) = &mut self.state.inventory
            && (feature != Feature::OptionPragma || builder.current_owner() == Owner::Command)
        {
            builder.inventory.add_feature(feature);
        }
    }
}
