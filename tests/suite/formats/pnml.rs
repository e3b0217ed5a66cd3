//! Each kind of quirk that editors have, and each refusal, on the smallest net that shows it.

use crate::support::{Ran, Scratch};

fn prove_file(text: &str) -> Ran {
    Scratch::new().write("net.xml", text).run(&["prove", "net.xml", "--json"])
}

fn prove(body: &str) -> Ran {
    prove_file(&format!("<pnml><net>{body}</net></pnml>"))
}

#[track_caller]
fn states(body: &str) -> u64 {
    prove(body).exits(0).json()["states"].as_u64().unwrap()
}

const SIX: &str = "<place id='p' initialMarking='6'/><transition id='t'/>";

/// `t` moves six tokens one by one from `p` to `q`.
fn moving(q_labels: &str, more: &str) -> String {
    format!(
        "{SIX}<place id='q'>{q_labels}</place><arc source='p' target='t'/><arc source='t' target='q'/>{more}"
    )
}

#[test]
fn a_marking_is_read_wherever_it_stands() {
    for marking in [
        "<initialMarking><text> 3 </text><graphics/></initialMarking>",
        "<initialMarking><value>3</value></initialMarking>",
        "<initialMarking><value>Red,3</value></initialMarking>",
        "<initialMarking><value>Default,0,Red,3</value></initialMarking>",
        "<initialMarking>3</initialMarking>",
        "<marking value='3'/>",
    ] {
        let net = format!(
            "<place id='p'>{marking}</place><transition id='t'/><arc source='p' target='t'/>"
        );
        assert_eq!(states(&net), 4, "{marking}");
    }
}

#[test]
fn a_weight_is_read_wherever_it_stands() {
    let arc = |rest| format!("{SIX}<arc source='p' target='t' {rest}</arc>");
    assert_eq!(states(&arc("><inscription><value/></inscription>")), 7);
    for two in [
        "><inscription><text>2</text></inscription>",
        "><inscription><value>Default,2</value></inscription>",
        "inscription='1' weight='2'>",
        "inscription='[0,inf)' type='timed' weight='2'>",
        "/><arc source='p' target='t'>",
    ] {
        assert_eq!(states(&arc(two)), 4, "{two}");
    }
}

#[test]
fn a_capacity_limits_a_place_unless_it_is_zero() {
    assert_eq!(states(&moving("<capacity><value>2</value></capacity>", "")), 3);
    assert_eq!(states(&moving("<toolspecific><capacity>2</capacity></toolspecific>", "")), 3);
    assert_eq!(states(&moving("<capacity><value>0</value></capacity>", "")), 7);
}

#[test]
fn every_spelling_of_an_inhibitor_arc_inhibits() {
    for arc in [
        "<arc source='q' target='t'><type value='inhibitor'/></arc>",
        "<arc source='q' target='t'><type value='inhibition'/><inscription/></arc>",
        "<arc source='q' target='t'><arctype><text>inhibitor</text></arctype></arc>",
        "<arc source='t' target='q'><type><text>inhibitor</text></type></arc>",
        "<arc source='q' target='t' type='tapnInhibitor' inscription='[0,inf)'/>",
        "<arc source='q' target='t' inhibitor='true'/>",
        "<arc source='q' target='t'><toolspecific><inhibitor/></toolspecific></arc>",
        "<inhibitorArc source='q' target='t'/>",
        "<arc source='q' target='t'><toolspecific tool='x' inhibitor='true'/></arc>",
        "<arc source='q' target='t'><toolspecific><x:style x:type='inhibitor'/></toolspecific></arc>",
        "<arc source='q' target='t'><toolspecific><property name='inhibitor' value='true'/></toolspecific></arc>",
    ] {
        assert_eq!(states(&moving("", arc)), 2, "{arc}");
    }
    assert_eq!(states(&moving("", "<inhibitorArc source='q' target='t' weight='3'/>")), 4);
}

#[test]
fn a_read_arc_needs_its_tokens_and_leaves_them() {
    let with = |tokens| {
        let arc = "<arc source='r' target='t' weight='2'><type value='test'/></arc>";
        states(&moving("", &format!("<place id='r' initialMarking='{tokens}'/>{arc}")))
    };
    assert_eq!((with(1), with(2)), (1, 7));
}

#[test]
fn pages_references_and_subprocesses_make_one_net() {
    let pages = "<arc source='far' target='u'/><page id='a'><referencePlace id='far' ref='near'/>\
        <page id='b'><referencePlace id='near' ref='p'/><referenceTransition id='u' ref='t'/></page></page>\
        <finalmarkings><marking><place idref='p'><text>1</text></place></marking></finalmarkings>";
    assert_eq!(states(&format!("{pages}{SIX}")), 7);
    let subprocess = "<place id='in' initialMarking='1'/><place id='out'/><transition id='sub'/>\
        <arc source='in' target='sub'/><arc source='sub' target='out'/>\
        <page id='sub'><net><place id='in'/><place id='out'/><place id='m'/><transition id='a'/><transition id='b'/>\
        <arc source='in' target='a'/><arc source='a' target='m'/><arc source='m' target='b'/><arc source='b' target='out'/></net></page>";
    assert_eq!(states(subprocess), 3);
}

#[test]
fn labels_that_leave_time_and_order_free_are_accepted() {
    let free = "<timed><value>false</value></timed><priority><value>1</value></priority>\
        <delay><interval><cn>0</cn><ci>infty</ci></interval></delay>";
    let net = format!(
        "<place id='p' initialMarking='1' invariant='&lt; inf'/><transition id='t' urgent='false'>{free}</transition>\
         <transition id='u' priority='1'/><arc source='p' target='t'/>"
    );
    assert_eq!(states(&net), 2);
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let cases = [
        ("<arc source='p' target='t'><arctype><text>reset</text></arctype></arc>", "reset arcs"),
        ("<arc source='p' target='t' type='stopwatch'/>", "type `stopwatch`"),
        ("<arc source='p' target='t' inscription='[1,4]'/>", "timed"),
        ("<arc source='p' target='t' inscription='2' weight='3'/>", "contradicts"),
        ("<arc source='p' target='t' weight='#(p)'/>", "whole number"),
        ("<arc source='p' target='t' weight='0' type='inhibitor'/>", "weight 0"),
        ("<arc source='p' target='t'/><arc source='p' target='t' type='read'/>", "read arc"),
        ("<arc source='p' target='p'/>", "two places"),
        ("<arc source='t' target='t'/>", "priorit"),
        ("<arc source='p' target='tt'/>", "did you mean `t`"),
        ("<arc source='p' target='t'><toolspecific kind='reset'/></arc>", "reset arcs"),
        ("<place id='q'><x:capacity>1</x:capacity></place>", "`x:capacity` is not read"),
        ("<transition id='u' priority='2'/>", "priorities"),
        ("<transition id='u'><timed><value>true</value></timed></transition>", "timed"),
        (
            "<transition id='u'><delay><interval><cn>0</cn><cn>5</cn></interval></delay></transition>",
            "timed",
        ),
        ("<transition id='u'><type><text>XOR</text></type></transition>", "type `XOR`"),
        ("<transition id='u' guard='x &gt; 1'/>", "guards"),
        ("<transition id='p'/>", "used twice"),
        ("<place id='q' invariant='&lt;= 3'/>", "timed"),
        ("<place id='q' initialMarking='Red,1,Blue,1'/>", "coloured"),
        (
            "<place id='q' initialMarking='Red,1'/><place id='r' initialMarking='Blue,1'/>",
            "coloured",
        ),
        ("<place id='q'><hlinitialMarking><structure/></hlinitialMarking></place>", "coloured"),
        ("<place id='q' initialMarking='1,000'/>", "whole number"),
        ("<place id='q' initialMarking='-1'/>", "whole number"),
        ("<place id='q' initialMarking='3' capacity='2'/>", "capacity of 2"),
        ("<place id='q'><fifo/></place>", "`fifo` is not read"),
        ("<referencePlace id='a' ref='b'/><referencePlace id='b' ref='a'/>", "circle"),
        ("<referencePlace id='a' ref='t'/>", "another kind"),
        ("</net><net><place id='q'/>", "several nets"),
    ];
    for (fault, cause) in cases {
        prove(&format!("{SIX}\n{fault}")).exits(2).says(cause).says("net.xml:2");
    }
    prove("").exits(2).says("no place");
    prove_file("<railML/>").exits(2).says("railproof import");
}

#[test]
fn a_tools_attributes_count_only_where_they_bear_on_the_net() {
    assert_eq!(states(&moving("<toolspecific capacity='2'/>", "")), 3);
    let plain = "<toolspecific inhibitor='false'><bend type='curved'/></toolspecific>";
    assert_eq!(states(&format!("{SIX}<arc source='p' target='t'>{plain}</arc>")), 7);
}

#[test]
fn an_attribute_of_another_namespace_is_passed_over() {
    let arc = |more| format!("{SIX}<place id='q'/><arc {more} source='p' target='t'/>");
    let ran = prove(&arc("x:source='q' xsi:type='Arc'")).exits(0);
    assert_eq!((ran.json()["states"].as_u64(), ran.stderr.as_str()), (Some(7), ""));
    let ran = prove(&arc("x:weight='2'")).exits(0).says("`x:weight` is not known");
    assert_eq!(ran.json()["states"], 7);
}

#[test]
fn exponential_delays_limit_nothing_unless_a_transition_is_immediate() {
    let net = |first: &str, second: &str| {
        prove(&format!(
            "<place id='p' initialMarking='2'/><arc source='p' target='t'/>\
             <transition id='t'>{first}</transition><transition id='u'>{second}</transition>"
        ))
    };
    let timed = "<timed><value>true</value></timed>";
    assert_eq!(
        net(timed, &format!("{timed}<rate><value>2.5</value></rate>")).exits(0).json()["states"],
        3
    );
    net(timed, "").exits(2).says("mixes timed and immediate");
    net("<timed><value>false</value></timed>", timed).exits(2).says("mixes timed and immediate");
    net(timed, &format!("{timed}<rate><value>0.0</value></rate>")).exits(2).says("rate `0.0`");
    net(timed, &format!("{timed}<distribution>fixed</distribution>")).exits(2).says("`fixed`");
}

#[test]
fn an_iopt_net_is_read_unless_it_has_signals() {
    let iopt = |more: &str| {
        let net = moving("<signalOutputActions/>", more);
        prove_file(&format!("<Snoopy><pnml><net type='IOPT'>{net}</net></pnml></Snoopy>"))
    };
    assert_eq!(iopt("<input/>").exits(0).says("IOPT").json()["states"], 7);
    iopt("<input><signal id='go'/></input>").exits(2).says("IOPT net, `input` is not read");
    prove_file("<Snoopy><netclass/></Snoopy>").exits(2).says("Snoopy's own format");
}
