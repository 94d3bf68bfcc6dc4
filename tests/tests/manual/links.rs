//! Links within the checkout.

use std::path::Path;

use orcas_tests::workspace;

use crate::Page;

/// What GitHub makes of a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|letter| letter.is_alphanumeric() || " -_".contains(*letter));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn leads_somewhere(page: &Page, link: &str) -> bool {
    let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
    let from = Path::new(&page.name);
    let target = if file.is_empty() { from.to_owned() } else { from.with_file_name(file) };
    let target = target.to_str().unwrap();
    workspace(target).exists()
        && (fragment.is_empty()
            || Page::read(target).headings.iter().any(|heading| anchor(heading) == fragment))
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let mut broken = Vec::new();
    for page in Page::all() {
        let links = page.links.iter().filter(|link| !link.contains("://") && !leads_somewhere(&page, link));
        broken.extend(links.map(|link| format!("{}: {link}", page.name)));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let listed = Page::read("README.md").links;
    for page in Page::all().iter().filter(|page| page.name.starts_with("docs/")) {
        assert!(listed.contains(&page.name), "the README has no link to {}", page.name);
    }
}
