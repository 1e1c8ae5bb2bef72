//! Reading the particles of one HDF5 file.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use hdf5::File;
use sphs_particles::TYPE_COUNT;

use super::attributes::holds_numbers;
use super::column::Column;
use super::header;
use super::layout::{file_options, group_name};
use super::swift::Conversion;
use crate::contents::{Columns, Summary};
use crate::error::{Fault, damaged, refuse};
use crate::field::{Field, IDS, our_name};

/// HDF5's default chunk cache for each dataset, and the most that we raise it to.
const DEFAULT_CACHE: usize = 1 << 20;
const LARGEST_CACHE: usize = 64 << 20;

/// The datasets of one particle type, under our names. They keep the file open.
type Table = BTreeMap<String, Column>;

#[derive(Debug)]
pub(crate) struct Hdf5File {
    pub(crate) summary: Summary,
    mass_table: [f64; TYPE_COUNT],
    tables: Vec<Table>,
    conversion: Conversion,
}

impl Hdf5File {
    pub(crate) fn open(path: &Path) -> Result<Self, Fault> {
        let opened = Self::from_file(&file_options().open(path)?)?;
        let chunk_bytes =
            opened.tables.iter().flat_map(Table::values).map(Column::chunk_bytes).max().unwrap_or(0);
        if chunk_bytes <= DEFAULT_CACHE {
            return Ok(opened);
        }
        // A chunk that outgrows the cache would be unpacked again for every piece read from it.
        drop(opened);
        let cache = chunk_bytes.min(LARGEST_CACHE);
        Self::from_file(&file_options().with_fapl(|access| access.chunk_cache(521, cache, 1.0)).open(path)?)
    }

    fn from_file(file: &File) -> Result<Self, Fault> {
        // First, since a later format may differ in anything else.
        header::check_format(file)?;
        let (summary, mass_table) = header::read(file)?;
        let counts = summary.header.counts;
        let tables = (0..TYPE_COUNT).map(|kind| open_table(file, kind, counts[kind], mass_table[kind]));
        let tables: Vec<Table> = tables.collect::<Result<_, _>>()?;
        let positions = tables.iter().filter_map(|table| table.get(Field::Coordinates.name()));
        let conversion = Conversion::stated(file, &summary.header, positions)?;
        let mut opened = Self { summary, mass_table, tables, conversion };
        opened.summary.has_thermal = opened.thermal().is_some();
        Ok(opened)
    }

    /// h, if [`Self::factor`] puts it into the values.
    pub(crate) fn lacking_hubble(&self) -> Option<f64> {
        self.conversion.hubble()
    }

    /// What takes a dataset's values into GADGET's conventions.
    pub(crate) fn factor(&self, kind: usize, name: &str) -> Result<f64, Fault> {
        self.conversion.factor_of(our_name(name), self.tables[kind].get(our_name(name)))
    }

    pub(crate) fn fields(&self, kind: usize) -> Vec<(String, usize)> {
        let stored = self.tables[kind].iter().map(|(name, column)| (name.clone(), column.components));
        let mut fields: BTreeMap<_, _> = stored.collect();
        fields.insert(Field::Masses.name().to_owned(), 1);
        fields.into_iter().collect()
    }

    /// Fails unless all that [`Self::columns`] reads is there. It may open many files, so one rank does it for all.
    pub(crate) fn check_sources(&self) -> Result<(), Fault> {
        let names = [Field::Coordinates.name(), Field::Velocities.name(), Field::Masses.name(), IDS];
        let of_all = self.tables.iter().flat_map(|table| names.map(|name| table.get(name)));
        let of_gas = [self.thermal(), self.tables[0].get(Field::Alpha.name())];
        of_all.chain(of_gas).flatten().try_for_each(Column::check_sources)
    }

    /// Reads any dataset, also one that [`Self::check_sources`] leaves out.
    pub(crate) fn checked_field(&self, kind: usize, name: &str, rows: Range<u64>) -> Result<Vec<f64>, Fault> {
        self.tables[kind].get(our_name(name)).map(Column::check_sources).transpose()?;
        self.field(kind, name, rows)
    }

    fn field(&self, kind: usize, name: &str, rows: Range<u64>) -> Result<Vec<f64>, Fault> {
        match self.tables[kind].get(our_name(name)) {
            Some(column) => column.read(&rows),
            None if our_name(name) == Field::Masses.name() => {
                Ok(vec![self.mass_table[kind]; (rows.end - rows.start) as usize])
            }
            None => {
                let names: Vec<_> = self.fields(kind).into_iter().map(|(name, _)| name).collect();
                refuse!(
                    "has no field {name} for particles of type {kind}; choose one of {}",
                    names.join(", ")
                )
            }
        }
    }

    pub(crate) fn columns(&self, kind: usize, rows: Range<u64>) -> Result<Columns, Fault> {
        let required = |field: Field| self.field(kind, field.name(), rows.clone());
        let of_gas =
            |column: Option<&Column>| column.filter(|_| kind == 0).map(|gas| gas.read(&rows)).transpose();
        Ok(Columns {
            positions: required(Field::Coordinates)?,
            velocities: required(Field::Velocities)?,
            masses: required(Field::Masses)?,
            ids: self.tables[kind].get(IDS).map(|ids| ids.read_ids(&rows)).transpose()?,
            thermal: of_gas(self.thermal())?,
            alpha: of_gas(self.tables[0].get(Field::Alpha.name()))?,
        })
    }

    /// Under `Flag_Entropy_ICs`, GADGET keeps the entropy in the internal energy's place.
    fn thermal(&self) -> Option<&Column> {
        let gas = &self.tables[0];
        let entropy = gas.get(Field::Entropy.name()).filter(|_| self.summary.header.thermal_is_entropy);
        gas.get(Field::InternalEnergy.name()).or(entropy)
    }
}

fn open_table(file: &File, kind: usize, count: u64, table_mass: f64) -> Result<Table, Fault> {
    let group_name = group_name(kind);
    let mut table = Table::new();
    if !file.link_exists(&group_name) {
        if count > 0 {
            damaged!("its header counts {count} particles of type {kind}, but it has no group {group_name}");
        }
        return Ok(table);
    }

    let group = file.group(&group_name)?;
    for stored_name in group.member_names()? {
        let name = our_name(&stored_name);
        let checked = Field::CHECKED.iter().find(|field| field.name() == name);
        let Some(components) = checked.map(|field| field.components()).or((name == IDS).then_some(1)) else {
            let column = group.dataset(&stored_name).ok().and_then(|dataset| Column::new(dataset, count));
            table.extend(column.map(|column| (name.to_owned(), column)));
            continue;
        };
        let dataset = group.dataset(&stored_name)?;
        let shape = dataset.shape();
        if count == 0 && shape.contains(&0) {
            continue;
        }
        if !holds_numbers(&dataset) {
            refuse!("{group_name}/{stored_name} does not hold plain numbers; store it as floats or integers");
        }
        let Some(column) = Column::new(dataset, count).filter(|column| column.components == components)
        else {
            refuse!(
                "{group_name}/{stored_name} has the shape {shape:?}, but the header counts {count} particles \
                 of type {kind}; give it {components} number(s) for each, or correct NumPart_ThisFile"
            );
        };
        table.insert(name.to_owned(), column);
    }

    if count > 0 {
        let lacks = |field: &Field| !table.contains_key(field.name());
        if let Some(field) = [Field::Coordinates, Field::Velocities].into_iter().find(lacks) {
            refuse!(
                "has no dataset {group_name}/{}; add it, with three numbers for each particle",
                field.name()
            );
        }
        if lacks(&Field::Masses) && table_mass == 0.0 {
            refuse!(
                "gives no masses for type {kind}; add {group_name}/Masses, or an entry in Header/MassTable"
            );
        }
    }
    Ok(table)
}
