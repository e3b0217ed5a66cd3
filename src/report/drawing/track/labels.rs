//! Finding a free place for a name.

use crate::report::drawing::{Bounds, Point, Shape, between, distance};

/// The paper that is taken.
#[derive(Default)]
pub struct Taken(Vec<Bounds>);

impl Taken {
    pub fn add(&mut self, shape: &Shape) {
        let Shape::Line { points, .. } = shape else { return self.0.push(shape.bounds()) };
        for pair in points.windows(2) {
            // The bounds of a whole slanting line would cover much free paper.
            let slants = pair[0].0 != pair[1].0 && pair[0].1 != pair[1].1;
            let pieces = if slants { (distance(pair[0], pair[1]) / 6.0).ceil() } else { 1.0 };
            let along = |piece: usize| between(pair[0], pair[1], piece as f32 / pieces);
            let piece = |at| Bounds::of(&[along(at), along(at + 1)]).grown(3.0);
            self.0.extend((0..pieces as usize).map(piece));
        }
    }

    pub fn reserve(&mut self, bounds: Bounds) {
        self.0.push(bounds);
    }

    /// Takes the freest place for a label above or below one of `anchors`. Nearer places, earlier
    /// anchors and the side `first` (1 is below, -1 above) are liked better.
    pub fn place(&mut self, anchors: &[Point], first: f32, (width, height): Point) -> Point {
        let reach = Bounds::of(anchors).grown(width + 80.0);
        let near: Vec<&Bounds> =
            self.0.iter().filter(|taken| taken.overlap(&reach) > 0.0).collect();
        let mut best = (f32::MAX, anchors[0]);
        for (rank, &(x, y)) in anchors.iter().enumerate() {
            for (side, away) in [(first, 0.0), (-first, 0.0), (first, 15.0), (-first, 15.0)] {
                for along in [0.0, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75] {
                    let centre = (x + along * width, y + side * (10.0 + height / 2.0 + away));
                    let room = Bounds::around(centre, width + 6.0, height + 1.0);
                    let covered: f32 = near.iter().map(|taken| taken.overlap(&room)).sum();
                    let strayed = (along * width).abs() + 2.5 * away + 6.0 * rank as f32;
                    let cost = 3.0 * covered + strayed + if side == first { 0.0 } else { 8.0 };
                    if cost < best.0 {
                        best = (cost, centre);
                    }
                }
            }
        }
        self.0.push(Bounds::around(best.1, width, height));
        best.1
    }
}
