//! Names, and the ways to reach a person. All of a row's come from one persona.

use crate::expr::calendar::write_padded;
use crate::values::generator::{Generator as G, Pen, Tagging};
use crate::values::locale::{City, NameOrder};
use crate::values::spelling::{DIGITS, cut, digit_count, push_number};

/// A phone number's last two digits are its serial, and a greater tag becomes an extension.
const fn phone(length: u32) -> Tagging {
    Tagging::Within { capacity: 100, length, joint: " x" }
}

pub const ALL: &[G] = &[
    G::fact("name", "a person's full name", full_name).always().on(
        "fullname realname legalname personname contactperson cardholder author attendee assignee recipient sender \
        signer reviewer owner manager director composer createdby updatedby modifiedby approvedby \
        name:user,profile,person,customer,contact,employee,member,staff,author,actor,student,teacher,patient,doctor,\
        client,lead,subscriber,guest,driver,owner,manager,player,candidate,applicant,instructor,speaker,attendee,\
        participant,admin,agent,recipient,sender,buyer,passenger,holder,donor,volunteer,resident,reviewer,commenter,\
        friend,director,practitioner,physician,guardian,parent,billing,shipping,ship,from,to,creator,invitee,human",
    ),
    G::fact("first_name", "a given name", |pen| pen.name(pen.person().given))
        .always()
        .on("firstname givenname forename fname first preferredname"),
    G::fact("middle_name", "a middle name", middle_name).nulls(0.5).on("middlename secondname"),
    G::fact("last_name", "a family name", |pen| pen.name(pen.person().family))
        .always()
        .on("lastname familyname surname lname last maidenname"),
    G::fact("initials", "a person's initials", initials).on("initials"),
    G::fact("honorific", "a title such as Ms.", |pen| pen.text(if pen.person().is_woman { "Ms." } else { "Mr." }))
        .on("honorific salutation courtesy nameprefix"),
    G::fact("gender", "a gender", |pen| pen.text(if pen.person().is_woman { "female" } else { "male" }))
        .or("gender_code")
        .on("gender sex"),
    G::fact("gender_code", "F or M", |pen| pen.text(if pen.person().is_woman { "F" } else { "M" })),
    G::fact("pronouns", "pronouns", |pen| pen.text(if pen.person().is_woman { "she/her" } else { "he/him" }))
        .on("pronoun pronouns"),
    G::fact("username", "a username", username)
        .always()
        .tag_after("")
        .on("username login loginname handle nickname nick screenname user twitter github instagram"),
    G::fact("email", "an email address", email)
        .always()
        .tagged(Tagging::Mailbox)
        .on("email mail emailaddress mailaddress replyto address:email,from,to,sender,recipient"),
    G::code("phone", "a phone number", national_phone)
        .tagged(phone(14))
        .or("phone_digits")
        .on("phone phonenumber phoneno telephone tel mobile mobilenumber cell cellphone fax faxnumber contactnumber"),
    G::code("phone_digits", "a phone number as digits, with its country's code", international_phone)
        .tagged(phone(13))
        .or("phone_e164")
        .on("msisdn whatsapp"),
    G::text("phone_e164", "a phone number in E.164 form", "+<phone_digits>").tagged(phone(14)).on("e164"),
    G::text(
        "job_title",
        "a job title",
        "{Senior |Lead |Junior |||}{Software Engineer|Product Manager|Designer|Data Analyst|Accountant|Recruiter|\
        Account Executive|Consultant|Buyer|Copywriter}|{Marketing|Sales|Operations|Finance|Support|Office|Project} \
        {Manager|Director|Coordinator|Assistant}|Head of {Sales|Product|Design|People|Engineering}",
    )
    .on("jobtitle job occupation profession position designation contacttitle name:position headline:user,profile title:job \
        title:contact,employee,staff,person,user,profile,member,lead,customer,speaker,candidate"),
    G::text(
        "bio",
        "a few words about a person",
        "<job_title> {based in|living in|from} <city>. {Loves|Spends weekends on|Always happy to talk about|\
        Recently got into} <hobby> and {good coffee|old films|long walks|live music|board games|street food}.",
    )
    .on("bio biography aboutme about:user,profile text:user,profile,person,author,member,speaker,employee,actor"),
    G::text(
        "hobby",
        "a hobby",
        "hiking|cycling|baking|photography|gardening|chess|climbing|pottery|running|sailing|painting|travel|yoga",
    )
    .on("hobby interest"),
    G::text("blood_type", "a blood type", "O+|O+|O+|A+|A+|A+|B+|AB+|O-|A-|B-|AB-").on("bloodtype bloodgroup"),
    G::token("ssn", "a US social security number that is never issued", "9%%%%%%%%").serial(100_000_000, 9).on("ssn"),
];

fn full_name(pen: &mut Pen<'_>) {
    let person = pen.person();
    let (first, between, second) = match pen.country.facts.name_order {
        NameOrder::FamilyFirst(between) if !pen.latin => (person.family, between, person.given),
        _ => (person.given, " ", person.family),
    };
    pen.name(first);
    pen.text(between);
    pen.name(second);
}

fn middle_name(pen: &mut Pen<'_>) {
    let person = pen.person();
    let others = (100..120).map(|label| pen.country.person(pen.persona.fork(label)));
    let mut alike = others.filter(|other| other.is_woman == person.is_woman);
    pen.name(alike.next().unwrap_or(person).given);
}

fn initials(pen: &mut Pen<'_>) {
    let person = pen.person();
    pen.out.extend([person.given, person.family].map(|name| name.plain.as_bytes()[0].to_ascii_uppercase()));
}

/// The given name or its initial, then the family name.
#[inline]
fn handle(pen: &mut Pen<'_>, separator: u8) {
    let person = pen.person();
    let start = pen.out.len();
    person.given.plain.write(pen.out);
    pen.out.push(separator);
    let end = pen.out.len();
    // Choosing a length is quicker than branching at random.
    pen.out.truncate([start + 1, end - 1, end, end][usize::from(person.habits % 8).min(3)]);
    person.family.plain.write(pen.out);
}

fn username(pen: &mut Pen<'_>) {
    handle(pen, b'_');
}

fn email(pen: &mut Pen<'_>) {
    const DOMAINS: [&[u8; 12]; 4] = [b"@example.com", b"@example.com", b"@example.org", b"@example.net"];
    const SHORTEST_DOMAIN: &[u8] = b"@a.test";
    let start = pen.out.len();
    handle(pen, b'.');
    let room = if pen.room == u32::MAX { pen.room } else { pen.room.saturating_sub(pen.tag.map_or(0, digit_count)) };
    let usual = DOMAINS[usize::from(pen.person().habits >> 8) % DOMAINS.len()];
    let fits = room as usize > usual.len();
    cut(pen.out, start, 1, room.saturating_sub(if fits { usual.len() } else { SHORTEST_DOMAIN.len() } as u32).max(1));
    if let Some(tag) = pen.tag {
        push_number(pen.out, tag);
    }
    if fits { pen.out.extend_from_slice(usual) } else { pen.out.extend_from_slice(SHORTEST_DOMAIN) }
}

fn national_phone(pen: &mut Pen<'_>) {
    let city = pen.city();
    city.phone.write(pen.out);
    free_digits(pen, city);
}

fn international_phone(pen: &mut Pen<'_>) {
    let facts = pen.country.facts;
    pen.text(facts.calling_code);
    // Only in Italy is the leading zero dialled from abroad too.
    let digits = pen.city().phone.as_bytes().iter().copied().filter(u8::is_ascii_digit);
    pen.out.extend(digits.skip_while(|&digit| digit == b'0' && facts.name != "it_IT"));
    free_digits(pen, pen.city());
}

#[inline]
fn free_digits(pen: &mut Pen<'_>, city: &City) {
    if city.free_digits > 2 {
        pen.chars(DIGITS, city.free_digits - 2);
    }
    write_padded(pen.serial(100), 2, pen.out);
}
