//! Guesses the encoding of text that is not UTF-8.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

/// Windows-1252, unless the text makes no sense in it. A detector alone would take many a short
/// Western list of names for Baltic or Chinese. `bytes` may end in the middle of a character.
pub(crate) fn guess(bytes: &[u8]) -> &'static Encoding {
    let (western, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let parts_words = |c: char| c.is_ascii() && !c.is_ascii_alphabetic();
    let words = || western.split(parts_words).filter(|word| !word.is_ascii());
    let garbled = words().filter(|word| is_garbled(word)).count();
    if garbled == 0 || 8 * garbled < words().count() {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether no Western language has such a word: `Ìîñêâà`, `“Œ‹ž` or `Wroc³aw`.
fn is_garbled(word: &str) -> bool {
    const PUNCTUATION: &str = "\u{a0}\u{ad}‘’‚“”„‹›«»–—…•·´¡¿°ºª®™©×€£";
    let is_letter = |c: char| c.is_alphabetic() && !"ºªˆƒ".contains(c);
    let inner: Vec<char> = word.trim_matches(|c| PUNCTUATION.contains(c)).chars().collect();
    let is_foreign = |run: &[char]| {
        run.iter().all(|c| !c.is_ascii())
            && run.iter().any(|&c| c != run[0])
            && run.iter().filter(|&&c| !PUNCTUATION.contains(c)).count() >= run.len().min(4) - 1
    };
    let has_inner_sign = inner.windows(4).any(|four| {
        let is_sign = |c: char| !is_letter(c) && !PUNCTUATION.contains(c) && !"²±÷".contains(c);
        is_sign(four[2]) && [0, 1, 3].iter().all(|&at| is_letter(four[at]))
    });
    // Five bytes have no character in Windows-1252, and are decoded as controls.
    inner.iter().any(|c| c.is_control())
        || inner.len() == 3 && is_foreign(&inner)
        || inner.windows(4).any(is_foreign)
        || has_inner_sign
}
