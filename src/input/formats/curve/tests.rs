//! The dialects of column files.

use super::*;

#[test]
fn a_curve_reads_the_same_however_it_was_saved() {
    for text in [
        "0.5,-1\n1250.5,2e-3",
        "x,y\n0.5, -1,,\n\n,,\n1250.5 , 0.002\n",
        "A wing, 2024\n\nX (mm);Y (mm)\n0,5;-1\n1.250,5;2,0E-03\n",
        "sep=;\n0,5;\u{2212}1;\n1\u{a0}250,5;0,002;\n",
        "NACA 0012\n  0.5   -1 # nose\n% tail\n  1250.5\t2d-3;\n",
        "x [m]\ty [m]\n0,5\t-1\n1250,5\t0,002",
        "0,5 -1\n1250,5 0,002",
        "\"x\",\"y\"\n\"0,5\",\"-1\"\n\"1250,5\",\"0,002\"",
        ",name,y,x,note\n,,m,m\n0,Point 1,-1,0.5\n1,P2,0.002,\"1,250.5\",last",
        "# t y x\n0 -1 0.5\n1 0.002 1250.5",
        "The x and y of a wing\n2\n0.5 -1 7\n1250.5 0.002 7",
        "x1,y1\n-,-\n0.5,-1\n1250.5,0.002",
    ] {
        assert_eq!(
            read(text).map(|drawing| drawing.points),
            Ok([[0.5, -1.0], [1250.5, 0.002]].map(crate::numerics::vector::Vector).into()),
            "{text}"
        );
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    for (text, line, words) in [
        ("x,y\n0,5,1,5\n", 2, "semicolons"),
        ("x,y\n1,2\n0,5,1\n", 3, "semicolons"),
        ("O.5 1\n2 3", 1, "`O.5`"),
        ("1,abc\n2,3", 1, "`abc`"),
        ("1,2\n#N/A,3", 2, "`#N/A`"),
        ("1,2\n,3", 2, "an empty cell"),
        ("1,2\n3,nan", 2, "finite"),
        ("1,2\n3,50%", 2, "`50%`"),
        ("1,2\n3", 2, "1 column."),
        ("n/a,2\n3,4", 1, "`n/a`"),
        ("about 1,2.5\n3,4", 1, "`about"),
        ("name,x,y\nnose,unknown,2\ntail,3,4", 2, "`unknown`"),
        ("\u{ff11}.5,2\n3,4", 1, "finite"),
        ("0.5;1\n1,250;2", 2, "decimal mark"),
        ("1 0.5 0.5\n2 0.5 0.7", 2, "third column"),
        ("3\n1 2\n3 4", 1, "counts 3"),
    ] {
        let flaw = read(text).unwrap_err();
        assert!(flaw.line == Some(line) && flaw.message.contains(words), "{text}: {flaw:?}");
    }
}
