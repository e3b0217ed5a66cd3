//! The hashes are those of the nets that the first edition made. Never change one.

use crate::input::Files;
use crate::kernel::certificate::nets::FlatNets;
use crate::logic::load::{Request, load};
use crate::railway::options::{Options, Trains};
use crate::verifier::sha256;

fn hash(station: &str, options: Options) -> String {
    let model = format!("tests/fixtures/first-edition/{station}").into();
    let request = Request { model, properties: None, station: options };
    let loaded = load(Files::on_disk(), &request).unwrap();
    sha256(&FlatNets::of(&super::system(&loaded).unwrap()).0)[..16].to_owned()
}

#[test]
fn each_kind_of_station_gives_the_nets_that_it_gave() {
    let failing = || Options {
        trains: Trains::AtMost(3),
        overrun: true,
        track_failure: true,
        detection_loss: true,
        ..Options::default()
    };
    let part = |route: &str| Options {
        routes: vec![route.to_owned()],
        ignore_signals: true,
        ..Options::default()
    };
    let found = [
        hash("table", Options::default()),
        hash("table", failing()),
        hash("table", part("2")),
        hash("ssi", Options::default()),
        hash("ssi", failing()),
        hash("nets", Options::default()),
        hash("nets", failing()),
    ];
    assert_eq!(
        found,
        [
            "5b72b8a7f396055c",
            "0b2c42c5e85838ce",
            "445f60ff603df455",
            "c2543ef08c97b808",
            "ce86c5af9defca07",
            "3f86b8210979e7fd",
            "c03b533ad572e47d"
        ]
    );
}
