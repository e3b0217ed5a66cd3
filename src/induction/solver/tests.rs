//! Seeded random clauses hold the solver against a table of all assignments.

use super::*;

const VARIABLES: usize = 10;

fn is_true(literal: Literal, assignment: u32) -> bool {
    ((assignment << 1 | 1) >> literal.node() & 1 == 1) != literal.is_negated()
}

fn has_answer<'c>(
    clauses: impl Iterator<Item = &'c Vec<Literal>> + Clone,
    all: &[Literal],
) -> bool {
    (0..1 << VARIABLES).any(|assignment| {
        all.iter().all(|&literal| is_true(literal, assignment))
            && clauses.clone().all(|clause| clause.iter().any(|&each| is_true(each, assignment)))
    })
}

#[test]
fn answers_and_cores_are_right_as_beliefs_come_and_go() {
    let mut answers = [0; 2];
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let home = random.u32(..1 << VARIABLES);
        let defaults: Vec<bool> = (0..=VARIABLES).map(|n| is_true(Literal::of(n), home)).collect();
        let (mut solver, mut beliefs) = (Solver::new(&defaults), Vec::new());
        let literals = |random: &mut fastrand::Rng, count: usize| -> Vec<Literal> {
            let nodes = random.choose_multiple(1..=VARIABLES, count);
            nodes.into_iter().map(|node| Literal::of(node).signed(random.bool())).collect()
        };
        for turn in 0..150 {
            let length = [1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 5][random.usize(..12)];
            let clause = literals(&mut random, length);
            if clause.iter().any(|&literal| is_true(literal, home)) {
                beliefs.push((turn, solver.believe(&clause, turn), clause));
            }
            if beliefs.len() > 30 {
                let gone = [0; 8].map(|_| beliefs.swap_remove(random.usize(..beliefs.len())).1);
                solver.close_step(&gone);
            }
            let wanted = literals(&mut random, 1 + turn as usize % 3);
            let found = solver.solve(&wanted, &Limits::default()).unwrap();
            answers[usize::from(found)] += 1;
            if found {
                assert!(wanted.iter().all(|&literal| solver.value(literal)), "seed {seed}");
                let holds = |clause: &Vec<Literal>| clause.iter().any(|&each| solver.value(each));
                assert!(beliefs.iter().all(|belief| holds(&belief.2)), "seed {seed}");
            } else {
                let core = beliefs.iter().filter(|belief| solver.core.contains(&belief.0));
                assert!(!has_answer(core.map(|belief| &belief.2), &wanted), "seed {seed}");
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 1_000), "{answers:?}");
}
