//! What the maker of a system knows of it beyond its text. No step and no check reads this.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

trait Shareable: Any + Send + Sync + RefUnwindSafe {}

impl<T: Any + Send + Sync + RefUnwindSafe> Shareable for T {}

#[derive(Clone, Default)]
#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Annex(Option<Arc<dyn Shareable>>);

impl Annex {
    pub fn new(content: impl Any + Send + Sync + RefUnwindSafe) -> Self {
        Self(Some(Arc::new(content)))
    }

    #[cfg(feature = "prover")]
    pub fn get<T: Any>(&self) -> Option<&T> {
        let content: &dyn Any = self.0.as_deref()?;
        content.downcast_ref()
    }
}

impl fmt::Debug for Annex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Annex").finish_non_exhaustive()
    }
}
