//! Dates and times, measured from the run's fixed "now".

use crate::expr::calendar::{DAY, HOUR, MINUTE};
use crate::values::generator::{Generator as G, Kind, Span, Spread};

pub const ALL: &[G] = &[
    G::moment("timestamp", "a time in the past two years", -730, 0),
    G::moment("created_at", "when something was made, in the past two years", -730, 0)
        .always()
        .on("created creation create inserted added joined registered timestamp occurred placed ordered firstseen"),
    G::moment("updated_at", "when something last changed", -365, 0).always().on("updated update modified changed"),
    G::moment("recent", "a time in the past month", -30, 0).on("last seen active synced accessed periodstart"),
    G::moment("deleted_at", "when something was removed, which is rare", -365, 0).nulls(0.9).on(
        "deleted delete removed archived cancelled canceled cancel banned suspended revoked disabled deactivated locked \
        blocked discarded failed rejected refunded trashed hidden paused unsubscribed terminated voided death died",
    ),
    G::moment("began_at", "when something began, in the past two years", -730, 0)
        .spread(Spread::Start)
        .always()
        .on("order rental loan borrowed issue issued invoice started opened submitted requested"),
    G::moment("completed_at", "when something was finished, if it was", -730, 0).spread(Spread::End)
        .nulls(0.25)
        .reaching(14 * DAY)
        .on("completed finished closed resolved done read shipped delivered accepted approved returned return used ended"),
    G::moment("starts_at", "the start of something, around now", -150, 60).spread(Spread::Start)
        .rounded(30 * MINUTE, 0)
        .always()
        .on("start starts begin begins from checkin departure"),
    G::moment("ends_at", "the end of something, soon after its start", -150, 60).spread(Spread::End)
        .rounded(30 * MINUTE, 0)
        .reaching(14 * DAY)
        .on("end ends to checkout arrival"),
    G::moment("future", "a time in the coming year", 1, 365).on("expires expire expiry expiration until renewal renews periodend"),
    G::moment("soon", "a time in the coming weeks", 1, 45)
        .rounded(30 * MINUTE, 0)
        .on("due deadline next scheduled remind reminder expected required planned eta"),
    G::moment("date", "a day in the past two years", -730, 0).rounded(DAY, 0),
    G::moment("birth_date", "an adult's date of birth", -70 * 36_525 / 100, -18 * 36_525 / 100 - 1)
        .rounded(DAY, 0)
        .spread(Spread::Birth)
        .on("birth birthday birthdate dob born"),
    G::moment("years_ago", "a day in the past twelve years", -4380, -60)
        .rounded(DAY, 0)
        .on("hire hired founded established release released born:pet,animal birth:pet,animal"),
    G::clock("time", "a time of day in working hours", 8, 18),
    G::clock("opening_time", "a time in the morning", 7, 11).on("open opens opening start starts from"),
    G::clock("closing_time", "a time in the afternoon or evening", 15, 22).on("close closes closing end ends to"),
    G::new("duration", "a length of time", Kind::Duration(Span::new(15 * MINUTE, 8 * HOUR, 15 * MINUTE))),
];
