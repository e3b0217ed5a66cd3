//! `checkpoint.bin`: the nets, a horizontal scan's ledger, a vertical scan's findings and states if
//! there is one, and the state tree, under one checksum.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::fingerprint::{Fingerprint, fingerprint};
use super::first_edition;
use crate::explore::binary;
use crate::explore::engine::BitLayout;
use crate::explore::{Descent, Findings, Ledger, ListedDescent, Snapshot, Work};
use crate::kernel::certificate::EDITION;
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::model::{Model, StateTree};
use crate::logic::load::Loaded;
use crate::verifier::{options_from, options_to};

const MAGIC: &[u8] = b"railproof checkpoint\n";
const VERSION: u32 = 2;

const DAMAGED: &str = "it is damaged";
const OF_OTHER_INPUTS: &str = "it was made for other inputs or options";

/// The nets that an earlier release made from the inputs, where this one makes others.
pub struct EarlierNets {
    pub edition: u32,
    pub model: Model,
}

/// What a checkpoint is of.
#[derive(Serialize, Deserialize)]
pub struct Head {
    inputs: Fingerprint,
    edition: u32,
    /// A station's options as JSON, so that a later release can have more of them.
    options: String,
    /// Packed. A place/transition net has none.
    nets: Option<[Vec<u8>; 2]>,
}

impl Head {
    pub fn of(loaded: &Loaded, earlier: Option<&EarlierNets>) -> Self {
        let model = earlier.map_or(&loaded.model, |earlier| &earlier.model);
        Self {
            inputs: fingerprint(&loaded.files, None, ""),
            edition: earlier.map_or(EDITION, |earlier| earlier.edition),
            options: serde_json::Value::from(options_to(&loaded.request.station)).to_string(),
            nets: model.system().map(|system| FlatNets::of(system).packed()),
        }
    }

    pub fn write(
        &self,
        out: &mut dyn Write,
        snapshot: &Snapshot,
        descent: Option<&Descent<'_>>,
    ) -> io::Result<()> {
        let mut checksum = Sha256::new();
        let mut put = |piece: &[u8]| {
            checksum.update(piece);
            out.write_all(piece)
        };
        let vertical = descent.map(|descent| (descent.findings, descent.layout, descent.words()));
        let head = binary::encode(&(self, &snapshot.ledger, vertical));
        put(&[MAGIC, &VERSION.to_le_bytes(), &head].concat())?;
        descent.map_or(Ok(()), |descent| descent.write(&mut put))?;
        snapshot.tree.bytes().try_for_each(put)?;
        out.write_all(&checksum.finalize())
    }

    /// Nothing, if the checkpoint is of the very nets that were loaded.
    fn earlier_nets(self, loaded: &Loaded) -> Result<Option<EarlierNets>, &'static str> {
        let options = serde_json::from_str(&self.options).map_err(|_| DAMAGED)?;
        if self.inputs != fingerprint(&loaded.files, None, "")
            || !options_from(&options).is_ok_and(|options| options == loaded.request.station)
        {
            return Err(OF_OTHER_INPUTS);
        }
        let (stored, system) = match (&self.nets, loaded.model.system()) {
            (None, None) => return Ok(None),
            (Some([nets, properties]), Some(system)) => {
                (FlatNets::unpacked([nets, properties]).map_err(|_| DAMAGED)?, system)
            }
            _ => return Err(DAMAGED),
        };
        match self.edition {
            _ if stored.are_those_of(system) => Ok(None),
            edition @ 1..EDITION => {
                Ok(Some(EarlierNets { edition, model: stored.read().map_err(|_| DAMAGED)? }))
            }
            0 | EDITION => Err(OF_OTHER_INPUTS),
            _ => Err("a later release made it, for other nets"),
        }
    }
}

/// Version 1 holds no nets, but one hash of the inputs and the nets together.
fn first_nets(held: &Fingerprint, loaded: &Loaded) -> Result<Option<EarlierNets>, &'static str> {
    if *held == fingerprint(&loaded.files, loaded.model.system(), "") {
        return Ok(None);
    }
    let first = first_edition::system(loaded)
        .filter(|system| *held == fingerprint(&loaded.files, Some(system), ""));
    Ok(Some(EarlierNets { edition: 1, model: Model::Functional(first.ok_or(OF_OTHER_INPUTS)?) }))
}

/// The work that a checkpoint holds.
pub struct Saved {
    pub work: Work,
    pub earlier: Option<EarlierNets>,
}

impl Saved {
    pub fn has_accident(&self, loaded: &Loaded) -> bool {
        let model = self.earlier.as_ref().map_or(&loaded.model, |earlier| &earlier.model);
        self.work.snapshot.ledger.first_unsafe(model).is_some()
    }

    /// Reads a checkpoint, or says why it cannot be used.
    pub fn read(bytes: &[u8], loaded: &Loaded) -> Result<Self, String> {
        let (version, rest) = bytes
            .strip_prefix(MAGIC)
            .and_then(<[u8]>::split_first_chunk)
            .ok_or("it is not a checkpoint, or is damaged")?;
        let version = u32::from_le_bytes(*version);
        if !(1..=VERSION).contains(&version) {
            return Err(format!(
                "it has format version {version}, and this release reads up to version {VERSION}"
            ));
        }
        let (rest, checksum) = rest.split_last_chunk::<32>().ok_or(DAMAGED)?;
        if Sha256::digest(&bytes[..bytes.len() - checksum.len()])[..] != checksum[..] {
            return Err(format!("{DAMAGED}: its checksum does not match"));
        }
        let (earlier, rest) = if version == 1 {
            let (held, rest) = rest.split_first_chunk().ok_or(DAMAGED)?;
            (first_nets(held, loaded)?, rest)
        } else {
            let (head, rest): (Head, _) = binary::decode_first(rest).ok_or(DAMAGED)?;
            (head.earlier_nets(loaded)?, rest)
        };
        let (ledger, rest): (Ledger, _) = binary::decode_first(rest).ok_or(DAMAGED)?;
        let (descent, tree) =
            if version == 1 { (None, rest) } else { read_descent(rest).ok_or(DAMAGED)? };
        let tree = StateTree::from_bytes(tree).map_err(|cause| format!("{DAMAGED}: {cause}"))?;
        let snapshot = Snapshot { ledger, tree };
        let model = earlier.as_ref().map_or(&loaded.model, |earlier| &earlier.model);
        let fits = snapshot.fits(model)
            && descent.iter().all(|descent| descent.fits(model, snapshot.ledger.fired.len()));
        let work = Work { snapshot, descent };
        if fits { Ok(Self { work, earlier }) } else { Err(DAMAGED.to_owned()) }
    }
}

fn read_descent(bytes: &[u8]) -> Option<(Option<ListedDescent>, &[u8])> {
    let (head, rest): (Option<(Findings, BitLayout, u64)>, _) = binary::decode_first(bytes)?;
    let Some((findings, layout, words)) = head else { return Some((None, rest)) };
    let (words, rest) = rest.split_at_checked(usize::try_from(words).ok()?.checked_mul(8)?)?;
    let words = words.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
    Some((Some(ListedDescent { findings, layout, words }), rest))
}
