//! Questions asked of a state graph or of many proofs.

pub mod certified;
pub mod compatibility;
pub mod contest;
pub mod contest_formulas;
pub mod lint;
pub mod needless;
pub mod overruns;
mod progress;
pub mod route_table;
pub mod simulation;
pub mod temporal;
pub mod train_numbers;
pub mod vocabulary;
mod wording;

use crate::explore::{Checkpoints, Exploration, NoCheckpoints, Settings, Work, explore_from};
use crate::kernel::model::{Model, PropertyKind};

/// Explores a model and judges all of its properties.
pub fn prove(model: &Model, settings: &Settings) -> Exploration {
    prove_from(model, settings, None, &mut NoCheckpoints)
}

pub fn prove_from(
    model: &Model,
    settings: &Settings,
    resumed: Option<Work>,
    checkpoints: &mut dyn Checkpoints,
) -> Exploration {
    let has_temporal =
        model.properties().iter().any(|property| property.kind == PropertyKind::Temporal);
    let settings = Settings { wants_tree: settings.wants_tree || has_temporal, ..settings.clone() };
    let mut exploration = explore_from(model, &settings, resumed, checkpoints);
    temporal::judge(model, &mut exploration, &settings);
    exploration
}
