//! Booleans, with the odds that their names suggest.

use crate::values::generator::Generator as G;

pub const ALL: &[G] = &[
    G::flag("boolean", "true or false", 0.5),
    G::flag("mostly_true", "true nine times in ten", 0.9).on(
        "active activebool enabled verified confirmed visible published available valid approved success successful \
        current subscribed allowed instock",
    ),
    G::flag("sometimes_true", "true one time in five", 0.2)
        .on("admin administrator featured pinned default starred favorite premium private draft urgent staff owner"),
    G::flag("rarely_true", "true one time in twenty", 0.05).on(
        "deleted removed archived banned blocked suspended disabled locked hidden spam flagged cancelled canceled cancel \
        revoked expired discontinued deprecated superuser superadmin bot nsfw test failed anonymous inactive",
    ),
];
