//! Small questions to ask of a GraphQL syntax tree.

use apollo_parser::{SyntaxKind, SyntaxNode};

fn child(node: &SyntaxNode, kind: SyntaxKind) -> Option<SyntaxNode> {
    node.children().find(|child| child.kind() == kind)
}

pub fn name_of(node: &SyntaxNode) -> String {
    let holder = child(node, SyntaxKind::ENUM_VALUE).unwrap_or_else(|| node.clone());
    let token = child(&holder, SyntaxKind::NAME).and_then(|name| name.first_token());
    token.map(|token| token.text().to_owned()).unwrap_or_default()
}

pub fn offset_of(node: &SyntaxNode) -> usize {
    child(node, SyntaxKind::NAME).unwrap_or_else(|| node.clone()).text_range().start().into()
}

/// What stands in each of a node's children of this kind.
pub fn entries_of(node: &SyntaxNode, kind: SyntaxKind) -> impl Iterator<Item = SyntaxNode> + use<> {
    node.children().filter(move |child| child.kind() == kind).flat_map(|list| list.children())
}

pub fn names_in(node: &SyntaxNode, kind: SyntaxKind) -> impl Iterator<Item = String> + use<> {
    entries_of(node, kind).map(|entry| name_of(&entry)).filter(|name| !name.is_empty())
}
