//! The tables hold what the reference engines answer.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::ColorSpace::*;
use super::ColorSyntax::*;
use super::*;

/// A text, what it prints as in `Css4` and in `Css3` (nothing if refused), and its `Integral` channels.
const TEXTS: &[(&str, &str, &str, Option<u32>)] = &[
    ("RebeccaPurple", "102,51,153,1", "102,51,153,1", Some(0x663399)),
    (" red\n", "255,0,0,1", "", None),
    ("dark red", "", "139,0,0,1", Some(0x8b0000)),
    ("transparent", "0,0,0,0", "0,0,0,0", Some(0x000000)),
    ("#fc8", "255,204,136,1", "255,204,136,1", Some(0xffcc88)),
    ("#fc88", "255,204,136,0.5333333333333333", "", Some(0xffcc88)),
    ("#ffcc88", "255,204,136,1", "255,204,136,1", Some(0xffcc88)),
    ("#ffcc8880", "255,204,136,0.5019607843137255", "", Some(0xffcc88)),
    ("#12z", "", "0,17,34,1", Some(0x001122)),
    ("#-00", "", "0,0,0,1", Some(0x000000)),
    ("#12345", "", "", None),
    ("rgb(1 2 3)", "1,2,3,1", "", None),
    ("rgb(1 2 3 / 40%)", "1,2,3,0.4", "", None),
    ("rgb(1, 2 3)", "", "", None),
    ("rgb(1,2,3,0.5)", "1,2,3,0.5", "", None),
    ("rgba(1,2,3)", "1,2,3,1", "", None),
    ("rgba(10,20,30,0)", "10,20,30,0", "0,0,0,0", Some(0x0a141e)),
    ("rgb(10.5,20.9,300)", "11,21,255,1", "10,20,255,1", Some(0x0a14ff)),
    ("rgb(50%,10%,30%)", "128,26,77,1", "128,26,77,1", Some(0x801a4d)),
    ("rgb(50%,10,30)", "", "128,10,30,1", Some(0x800a1e)),
    ("rgba(50%,50%,50%,.3)", "128,128,128,0.3", "128,128,128,0.3", Some(0x808080)),
    ("rgb(1e2,0x10,-4)", "", "1,16,0,1", Some(0x011000)),
    ("rgb(1.,2,1e999)", "1,2,255,1", "1,2,1,1", Some(0x010201)),
    ("rgb(a,b,c)", "", "NaN,NaN,NaN,1", None),
    ("rgb(1,2,3))", "", "", None),
    ("hsl(-120,50%,40%)", "51,51,153,1", "51,51,153,1", Some(0x333399)),
    ("hsl(30deg 100% 50%/.25)", "255,128,0,0.25", "", None),
    ("hsl(90,0.5,0.5)", "", "128,191,64,1", Some(0x80bf40)),
    ("hsla(210,100%,10%,73%)", "0,25,51,0.73", "0,25,51,0.73", Some(0x001933)),
    ("oklch(70% 0.1 0.5turn / 50%)", "75,179,161,0.5", "", None),
    ("oklch(0.7 0.4 none)", "255,0,148,1", "", None),
    ("oklch(1. 0 0)", "", "", None),
    ("oklab(0.6 -40% 0.1)", "0,156,52,1", "", None),
    ("color(display-p3 1 0.4 0)", "255,87,0,1", "", None),
    ("color(srgb 1 0 0)", "", "", None),
    ("", "", "", None),
    ("é(é)", "", "", None),
];

#[test]
fn each_syntax_takes_its_own_texts() {
    for &(text, css4, css3, integral) in TEXTS {
        for (syntax, inner) in [(Css4, css4), (Css3, css3)] {
            let expected = (!inner.is_empty()).then(|| format!("rgba({inner})"));
            for parse in [Color::parse, Color::parse_cached, Color::parse_cached] {
                assert_eq!(parse(text, syntax).map(|c| c.to_string()), expected, "{text:?} as {syntax:?}");
            }
        }
        let pack = |color: Color| color.rgba255()[..3].iter().fold(0, |rgb, c| rgb << 8 | c.round() as u32);
        assert_eq!(Color::parse_cached(text, Integral).map(pack), integral, "{text:?} as Integral");
    }
}

#[test]
fn integral_keeps_alpha() {
    let alpha = |text| Color::parse(text, Integral).map(Color::alpha);
    assert_eq!(alpha("#ff000033"), Some(0.2));
    assert_eq!(alpha("rgba(255,0,0,0.3)"), Some(0.3));
}

#[test]
fn blends_a_quarter_of_the_way() {
    let table = [
        (Rgb, "rgba(255,0,0,0)", "blue", [0.1875, 0.0, 0.0625, 0.25]),
        (Rgb, "oklch(0.7 0.4 150)", "gray", [0.0, 0.754480761, 0.0, 1.0]),
        (Lab, "red", "#00f8", [0.785961683, 0.0, 0.274334687, 0.883333333]),
        (Hcl, "red", "blue", [1.0, 0.0, 0.284213086, 1.0]),
        (Hcl, "teal", "black", [0.0, 0.382514053, 0.38473065, 1.0]),
        (Hcl, "white", "teal", [0.787198139, 0.872493102, 0.869657662, 1.0]),
        (Oklab, "red", "#00f8", [0.763889563, 0.209839145, 0.286749257, 0.883333333]),
        (Oklch, "red", "#00f8", [0.821823093, 0.0, 0.443711622, 0.883333333]),
        (Oklch, "gray", "teal", [0.426194661, 0.504142825, 0.50228913, 1.0]),
        (PremultipliedRgb, "rgba(255,0,0,0)", "blue", [0.0, 0.0, 0.25, 0.25]),
        (PremultipliedLab, "red", "rgba(0,0,255,.5)", [0.749999867, 9.7e-8, 0.124999991, 0.875]),
        (PremultipliedHcl, "red", "blue", [0.963231068, -0.061329016, 0.229371812, 1.0]),
        (PremultipliedHcl, "darkviolet", "black", [0.57116147, -0.030236797, 0.519841968, 1.0]),
    ];
    for (space, from, to, expected) in table {
        let [from, to] = [from, to].map(|text| Color::parse(text, Css4).unwrap());
        let found = from.blend(to, 0.25, space).premultiplied();
        assert!(close(found, expected), "{from} to {to} in {space:?} gave {found:?}");
    }
}

#[test]
fn a_transparent_colour_keeps_its_channels_until_flattened() {
    let clear_red = Color::new(1.0, 0.0, 0.0, 0.0);
    assert_eq!(clear_red.rgba(), [1.0, 0.0, 0.0, 0.0]);
    assert_ne!(clear_red, Color::TRANSPARENT);
    assert_eq!(clear_red.flattened(), Color::TRANSPARENT);
    assert_eq!(Color::new(1.0, 0.0, 0.0, 0.5), Color::from_premultiplied(0.5, 0.0, 0.0, 0.5));
}

#[test]
fn prints_channels_outside_the_gamut() {
    assert_eq!(Color::from_premultiplied(-0.2, 2.0, -0.001, 1.0).to_string(), "rgba(-51,510,0,1)");
    assert_eq!(Color::new(-0.2, 2.0, 0.0, 1e-7).to_string(), "rgba(0,255,0,1e-7)");
}

fn close(a: [f64; 4], b: [f64; 4]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn hsla_is_undone_by_from_hsla(packed: u32) {
        let color = Color::from_packed(packed);
        let [h, s, l, a] = color.hsla();
        prop_assert!((0.0..=360.0).contains(&h));
        prop_assert!(close(Color::from_hsla(h, s, l, a).rgba(), color.rgba()));
    }

    #[test]
    fn what_is_printed_reads_back(packed: u32, padding in 0..200_usize) {
        let color = Color::from_packed(packed);
        let text = color.to_string().to_uppercase().replacen(',', &format!(",{:padding$}", ""), 1);
        prop_assert_eq!(Color::parse(&text, Css4), Some(color));
        prop_assert_eq!(Color::parse(&text, Css3), Some(color.flattened()));
    }
}

#[test]
fn keywords_are_those_of_css() {
    let read = |name| Color::parse(name, ColorSyntax::Css4).map(|color| color.to_string());
    for (name, wanted) in
        [("rebeccapurple", "102,51,153,1"), ("darkslategrey", "47,79,79,1"), ("transparent", "0,0,0,0")]
    {
        assert_eq!(read(name), Some(format!("rgba({wanted})")));
    }
    assert_eq!(["red/**/", "none", "currentcolor"].map(read), [None, None, None]);
}
