//! Tells from a column's name whether it holds personal values.

/// Names, or the ends of names, without their separators.
const PERSONAL: &str = "email mail emailaddress phone phonenumber telephone tel mobile cell fax whatsapp \
    firstname lastname middlename givenname familyname maidenname surname forename fullname displayname nickname \
    legalname username login handle holder cardholder \
    address addr street streetname line city town postcode postalcode zip zipcode latitude longitude lat lng lon \
    birthdate birthday dateofbirth birth dob born \
    ssn nationalid taxid passport driverslicense licenseplate plate mrn \
    iban card cardnumber creditcard pan accountnumber routingnumber cvv \
    ip ipaddress macaddress password passwd passwordhash secret token apikey avatar photo";

/// Words that may follow one of those without changing what the column holds.
const SUFFIXES: &str = "number no num text value url on at date hash encrypted";

const PEOPLE: &str = "user customer client patient employee member person people contact profile author student staff \
    owner guest recipient sender buyer seller doctor driver parent manager lead billing shipping holder";

/// `of_people` says whether a bare `name` is a person's.
pub fn is_personal(column: &str, of_people: bool) -> bool {
    let mut words = words(column);
    loop {
        if (0..words.len()).any(|start| is_in(PERSONAL, &words[start..].concat())) {
            // A `line` is only personal in an address.
            return words.last().is_some_and(|last| last != "line")
                || words.iter().any(|word| word.starts_with("addr"));
        }
        match words.pop() {
            Some(last) if last == "name" => return words.last().map_or(of_people, |word| is_in(PEOPLE, word)),
            Some(last) if is_in(SUFFIXES, &last) => {}
            _ => return false,
        }
    }
}

/// Whether the rows of a table with this name and these columns are people.
pub fn is_of_people<'a>(table: &str, mut columns: impl Iterator<Item = &'a str>) -> bool {
    words(table).last().is_some_and(|word| is_in(PEOPLE, word)) || columns.any(|column| is_personal(column, false))
}

fn is_in(list: &str, word: &str) -> bool {
    let singular = word.strip_suffix('s').unwrap_or(word);
    list.split_whitespace().any(|known| known == word || known == singular)
}

/// The words of `home_phone2`, `homePhone` or `Home Phone`, in lower case and without numbers.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (previous, c) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((previous.is_lowercase() && c.is_uppercase()).then_some(' '));
        spaced.push(if c.is_alphabetic() { c.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_of_a_name_says_what_a_column_holds() {
        let personal = "E-Mail,homePhone2,First Name,customer_name,address_line_1,born_on,ssn_number,emails,avatar_url";
        let other = "id,email_verified,email_confirmed_at,address_id,product_name,name,line,zip_size,shipped_at,";
        assert_eq!(personal.split(',').find(|name| !is_personal(name, false)), None);
        assert_eq!(other.split(',').find(|name| is_personal(name, false)), None);
        assert!(is_personal("name", is_of_people("export", ["name", "phone"].into_iter())));
    }
}
