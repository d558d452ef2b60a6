//! Addresses and what goes with them. All of a row's lie in one city.

use crate::values::generator::{Generator as G, Pen, Spread};
use crate::values::locale::{POSTCODE, STREET};
use crate::values::spelling::push_char;

pub const ALL: &[G] = &[
    G::code("street_address", "a street and a number in it", street)
        .on("address street streetaddress address1 addressline addressline1 line1 street1 addr addr1 streetname"),
    G::text("secondary_address", "a flat or suite", "{Apt.|Suite|Unit} <1..9>0<1..9>|Floor <2..12>")
        .nulls(0.6)
        .on("address2 addressline2 line2 street2 addr2 address3 line3 apartment suite"),
    G::code("address", "a full postal address", address)
        .or("street_address")
        .on("fulladdress formattedaddress postaladdress mailingaddress"),
    G::text("address_label", "what an address is to its owner", "Home|Home|Work|Office|Parents").on("label:address"),
    G::fact("city", "a city", |pen| pen.name(&pen.city().name))
        .on("city town locality municipality location place birthplace hometown destination"),
    G::fact("region", "a state, province or region", |pen| pen.text(pen.city().region)).or("region_code").on(
        "region province county prefecture district territory stateprovince name:state,province \
        state:address,billing,shipping,ship,customer,employee,contact,company,supplier,vendor,location,store,venue,\
        property,warehouse,office,person,patient,city,home,mailing,client,branch",
    ),
    G::fact("region_code", "the code of a state or region", |pen| pen.text(pen.city().region_code))
        .tag_after("-")
        .on("statecode stateabbr regioncode provincecode"),
    G::code("postcode", "a postal code", postcode).tag_after("-").on("postcode postalcode zip zipcode postal plz"),
    G::fact("country", "the locale's country", |pen| pen.text(pen.country.facts.country))
        .or("country_code")
        .on("country countryregion nation nationality"),
    G::fact("country_code", "the two letters of the locale's country", |pen| pen.text(&pen.country.facts.name[3..]))
        .tag_after("-")
        .or("country_code3")
        .on("countrycode countryiso"),
    G::fact("country_code3", "the three letters of the locale's country", |pen| pen.text(pen.country.facts.alpha3)),
    G::fact("calling_code", "a country's calling code", |pen| pen.text(pen.country.facts.calling_code))
        .on("callingcode dialcode phonecode phonecountrycode"),
    G::fact("time_zone", "a time zone", |pen| pen.text(pen.city().time_zone)).on("timezone tz"),
    G::fact("language", "the code of the locale's language", |pen| pen.text(&pen.country.facts.name[..2]))
        .tag_after("-")
        .or("locale")
        .on("language lang languagecode langcode"),
    G::text("locale", "a language and country, such as en-US", "<language>-<country_code>")
        .tag_after("-")
        .or("posix_locale")
        .on("locale culture"),
    G::text("posix_locale", "a language and country, such as en_US", "<language>_<country_code>"),
    G::number("latitude", "a latitude", -90.0, 90.0, 0.0001).spread(Spread::Latitude).on("latitude lat"),
    G::number("longitude", "a longitude", -180.0, 180.0, 0.0001).spread(Spread::Longitude).on("longitude lng lon"),
    // The next three lists, and the pairs after them, are in step with each other.
    G::roster(
        "any_country",
        "a country of the world",
        "Argentina|Australia|Austria|Belgium|Brazil|Canada|Chile|China|Colombia|Denmark|Egypt|Finland|France|Germany|\
        Greece|India|Indonesia|Ireland|Italy|Japan|Kenya|Mexico|Morocco|Netherlands|New Zealand|Nigeria|Norway|Peru|\
        Poland|Portugal|Saudi Arabia|Singapore|South Africa|South Korea|Spain|Sweden|Switzerland|Thailand|\
        United Kingdom|United States",
    )
    .or("any_country_code")
    .on("name:country country:country"),
    G::roster(
        "any_country_code",
        "the two letters of a country of the world",
        "AR|AU|AT|BE|BR|CA|CL|CN|CO|DK|EG|FI|FR|DE|GR|IN|ID|IE|IT|JP|KE|MX|MA|NL|NZ|NG|NO|PE|PL|PT|SA|SG|ZA|KR|ES|SE|CH|TH|\
        GB|US",
    )
    .tag_after("-")
    .or("any_country_code3")
    .on("code:country iso:country id:country countrycode:country iso2 alpha2"),
    G::roster(
        "any_country_code3",
        "the three letters of a country of the world",
        "ARG|AUS|AUT|BEL|BRA|CAN|CHL|CHN|COL|DNK|EGY|FIN|FRA|DEU|GRC|IND|IDN|IRL|ITA|JPN|KEN|MEX|MAR|NLD|NZL|NGA|NOR|PER|\
        POL|PRT|SAU|SGP|ZAF|KOR|ESP|SWE|CHE|THA|GBR|USA",
    )
    .tag_after("-")
    .on("iso3 alpha3"),
    G::roster(
        "any_language",
        "a language of the world",
        "English|Spanish|French|German|Italian|Portuguese|Dutch|Swedish|Polish|Turkish|Arabic|Hindi|Japanese|Korean|Chinese",
    )
    .on("name:language,locale"),
    G::roster("any_language_code", "the code of a language of the world", "en|es|fr|de|it|pt|nl|sv|pl|tr|ar|hi|ja|ko|zh")
        .tag_after("-")
        .on("code:language,locale"),
    G::roster(
        "any_currency",
        "the name of a currency of the world",
        "US Dollar|Euro|Pound Sterling|Yen|Swiss Franc|Canadian Dollar|Australian Dollar|Yuan|Indian Rupee|\
        Brazilian Real|Mexican Peso|Swedish Krona|Saudi Riyal|Rand|Singapore Dollar",
    )
    .on("name:currency"),
    G::roster(
        "any_currency_code",
        "the code of a currency of the world",
        "USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|BRL|MXN|SEK|SAR|ZAR|SGD",
    )
    .tag_after("-")
    .on("code:currency id:currency currencycode:currency"),
];

fn street(pen: &mut Pen<'_>) {
    pen.as_persona(STREET, |pen| pen.country.street.write(pen));
}

fn postcode(pen: &mut Pen<'_>) {
    pen.as_persona(POSTCODE, |pen| pen.city().postcode.write(pen));
}

fn address(pen: &mut Pen<'_>) {
    let city = pen.city();
    for part in pen.country.facts.address.chars() {
        match part {
            'S' => street(pen),
            'C' => pen.name(&city.name),
            'R' => pen.text(city.region),
            'A' => pen.text(city.region_code),
            'P' => postcode(pen),
            other => push_char(pen.out, other),
        }
    }
}
