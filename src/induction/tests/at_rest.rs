//! What is proved with no reaction followed, and what such a proof may not claim.

use super::quiet;
use crate::explore::Settings;
use crate::induction::prove;
use crate::kernel::check::Checking;
use crate::kernel::flaw::{Flaw, MoveFlaw, Obligation};
use crate::kernel::induction::{Fact, InductiveProof, check};
use crate::kernel::model::{Judgement, STABLE, System};
use crate::logic::nets::read_text;

/// A buzzer that never rests, beside a lamp that follows a door's contact.
fn nets() -> System {
    let nets = "message ring
input contact : open | made
graph Buzzer : still | up | down
  still -> up on ring
  up -> down
  down -> up
end
graph Lamp : dark | lit
  dark -> lit if contact = made
  lit -> dark if contact = open
end";
    let properties = "environment Door : ajar | shut
  ajar -> shut do contact := made
  shut -> ajar do contact := open
end
safety honest : never Lamp at lit and Door at ajar
safety silent : never Buzzer at up
safety steady : never event ring and Lamp at lit and before(Lamp at dark)";
    read_text(nets, properties).unwrap()
}

fn proof_of(system: &System) -> InductiveProof {
    let (outcome, found) = prove(system, &Settings { keep_going: true, ..quiet(None) });
    let results: Vec<_> = outcome.properties.iter().map(|property| property.result).collect();
    assert_eq!(results, [Judgement::Fails, Judgement::Holds, Judgement::Holds, Judgement::Unknown]);
    found.proof
}

#[test]
fn a_proof_at_rest_holds_beside_an_endless_reaction_and_claims_nothing_of_reactions() {
    let system = nets();
    let proof = proof_of(&system);
    let forged = |edit: &dyn Fn(&mut InductiveProof)| {
        let mut proof = proof.clone();
        edit(&mut proof);
        check(&system, &proof, &Checking { threads: 1, progress: &|_| {} })
    };
    assert_eq!(forged(&|_| {}), Ok(()));
    let lamp = Fact::Is(system.graph_slot(1), 1);
    for edit in [
        &(|proof: &mut InductiveProof| proof.at_rest.claims.never_flagged.push(STABLE))
            as &dyn Fn(&mut InductiveProof),
        &|proof| proof.at_rest.claims.facts.push(lamp.clone()),
        &|proof| proof.at_rest.claims.settled_properties.push(1),
    ] {
        assert_eq!(forged(edit), Err(Flaw::NotAtRest));
    }
    let of_a_step = Flaw::InState(MoveFlaw::Unproved(Obligation::Property("steady".to_owned())));
    assert_eq!(forged(&|proof| proof.at_rest.claims.never_flagged.push(3)), Err(of_a_step));
    let unproved = Flaw::InState(MoveFlaw::Unproved(Obligation::Property("honest".to_owned())));
    let without_lemmas = |proof: &mut InductiveProof| {
        proof.at_rest.claims.lemmas.clear();
        proof.at_rest.moves.iter_mut().for_each(|own| own.clauses.clear());
    };
    assert_eq!(forged(&without_lemmas), Err(unproved));
    assert_eq!(forged(&|proof| _ = proof.at_rest.moves.pop()), Err(Flaw::MovesDiffer));
}
