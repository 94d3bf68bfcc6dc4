//! Numbers as people write them. The machine's locale is never used.

/// Reads one finite number, such as `1.5`, `1,5`, `1,200.5`, `1.200,5`, `1 200` or `2e-3`.
///
/// Of a comma and a point, the later is the decimal mark. A mark that repeats groups thousands,
/// and a lone one is decimal, so `1,200` is 1.2.
pub fn parse_number(text: &str) -> Option<f64> {
    if let Ok(number) = text.parse::<f64>() {
        return number.is_finite().then_some(number);
    }
    parse_with(text, decimal_mark(text).or(lone_mark(text)).unwrap_or('.'))
}

/// The decimal mark that this number proves its writer to use.
pub(super) fn decimal_mark(text: &str) -> Option<char> {
    match (parse_with(text, '.'), parse_with(text, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    }
}

pub(super) fn lone_mark(text: &str) -> Option<char> {
    text.chars().find(|character| matches!(character, '.' | ','))
}

pub(super) fn parse_with(text: &str, decimal: char) -> Option<f64> {
    let text = text.trim().replace('\u{2212}', "-");
    let (whole, fraction) = text.split_once(decimal).map_or((&*text, None), |(a, b)| (a, Some(b)));
    let mut plain = ungrouped(whole)?;
    if let Some(fraction) = fraction {
        plain.extend([".", fraction]);
    }
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

fn ungrouped(whole: &str) -> Option<String> {
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}']).collect();
    let (first, rest) = groups.split_first()?;
    let lead = first.trim_start_matches(['+', '-']);
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let grouped = (1..=3).contains(&lead.len()) && !lead.starts_with('0') && rest.iter().all(is_group);
    (rest.is_empty() || grouped).then(|| groups.concat())
}
