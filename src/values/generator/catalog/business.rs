//! Companies, what they sell, and how they are paid.

use crate::values::generator::Generator as G;

pub const ALL: &[G] = &[
    G::roster(
        "company",
        "a company",
        "{Alder|Amberline|Arcwell|Bluepeak|Brightwater|Cedarline|Clearbrook|Copperleaf|Crestview|Driftwood|Eastgate|\
        Elmstead|Fairwind|Fernhill|Foxglove|Goldcrest|Granite Bay|Greenfield|Harborview|Highmark|Ironbridge|Juniper|\
        Kestrel|Lakeshore|Larkspur|Maplewood|Millbrook|Moonrise|Northfield|Oakhaven|Pinecrest|Quarry Lane|Redfern|\
        Riverbend|Saltmarsh|Silverline|Stonegate|Summit Row|Thornbury|Tidewater|Westbrook|Willowby} \
        {Labs|Group|Systems|Partners|Studio|Logistics|Foods|Health|Media|Analytics|Supply|Energy|Capital|Works|Trading}",
    )
    .on("company organization organisation org employer business vendor supplier manufacturer publisher brand \
        name:company,organization,organisation,org,business,vendor,supplier,manufacturer,publisher,brand,tenant,\
        account,workspace,merchant,partner,agency,shipper,carrier,store,shop,seller,firm,provider,sponsor,site"),
    G::text(
        "company_description",
        "what a company does",
        "<company> {helps|works with|builds tools for|supplies} {small businesses|growing teams|independent retailers|\
        local clinics|manufacturers|schools and colleges} {across the region|in over twenty countries|of every size}. \
        {Founded by two former colleagues|Family owned|Independent since the start}, it is known for \
        {fast delivery|friendly support|careful work|fair prices}.",
    )
    .on("text:company,organization,organisation,org,business,vendor,supplier,brand,tenant,store,shop,partner"),
    G::token("company_domain", "a company's domain", "<company:slug>.example.com").tag_before_dot().on("domain domainname fqdn"),
    G::token("website", "a company's web address", "https://<company_domain>/")
        .tag_after("")
        .on("website homepage web websiteurl siteurl homepageurl url:company,organization,vendor,supplier,site"),
    G::text(
        "industry",
        "an industry",
        "Software|Retail|Healthcare|Education|Finance|Manufacturing|Logistics|Media|Energy|Hospitality|Construction|\
        Agriculture|Insurance|Real Estate",
    )
    .on("industry sector vertical"),
    G::roster(
        "department",
        "a department or team",
        "Engineering|Design|Marketing|Sales|Support|Finance|Operations|Legal|People|Product|Research|Security|Data|\
        Purchasing|Quality|Facilities|Partnerships|Communications|Training|Logistics",
    )
    .on("department dept division team name:department,team,division,group,squad"),
    G::text(
        "slogan",
        "a slogan",
        "{Simple|Smarter|Faster|Better|Effortless} {tools|planning|shopping|reporting|teamwork} for \
        {busy people|growing teams|every day|modern businesses}",
    )
    .on("slogan tagline motto catchphrase"),
    G::roster(
        "product",
        "a product",
        "{Classic|Compact|Everyday|Premium|Travel|Studio|Heritage|Essential|Urban|Nordic} \
        {{Leather|Canvas|Wool} {Backpack|Tote Bag|Laptop Sleeve|Jacket}|{Ceramic|Glass|Steel} {Mug|Teapot|Water Bottle|Vase}|\
        {Oak|Walnut|Bamboo} {Desk|Bookshelf|Cutting Board|Stool}|Wireless {Headphones|Keyboard|Speaker|Charger}|\
        {Linen|Cotton} {Shirt|Apron|Blanket|Cushion}|Desk Lamp|Notebook|Coffee Grinder|Running Shoes|Umbrella}",
    )
    .on("product item name:product,item,sku,variant,listing,good,merchandise,inventory,part,material,equipment,asset"),
    G::text(
        "product_description",
        "a description of a product",
        "The <product> is {made to last|designed for daily use|a customer favorite|finished by hand|our best seller}. \
        {It is light, sturdy and easy to care for|It looks as good at home as it does at work|\
        Every detail has been tested for years of use|It makes a thoughtful gift}. \
        {Ships in two days|Comes with a two-year warranty|Returns are free for 30 days|Available while stocks last}.",
    )
    .on("text:product,item,sku,variant,listing,asset"),
    G::roster(
        "category",
        "a category of goods",
        "Electronics|Books|Clothing|Home and Garden|Sports|Toys|Beauty|Groceries|Furniture|Music|Office|Outdoors|Kitchen|\
        Health|Pets|Travel|Jewelry|Automotive|Crafts|Games|Shoes|Tools|Lighting|Stationery",
    )
    .on("category subcategory name:category,subcategory,collection,catalog,taxonomy,section"),
    G::text(
        "category_description",
        "a description of a category",
        "{Our full range of|Best sellers and new arrivals in|Hand-picked favorites in|Everything you need in} \
        <category:lower>{|, for every budget|, updated weekly}.",
    )
    .on("text:category,subcategory,collection"),
    G::roster("plan",
        "a pricing plan",
        "Free|Starter|Basic|Standard|Plus|Pro|Team|Business|Premium|Growth|Scale|Enterprise",
    )
    .on("plan tier name:plan,tier,subscription,package,price,membership"),
    G::text(
        "plan_description",
        "what a pricing plan offers",
        "{Up to {5|10|25|50} seats|Unlimited projects|{10|50|200} GB of storage}, with \
        {email support|priority support|advanced reports|single sign-on}.",
    )
    .on("text:plan,tier,subscription,package,price"),
    G::code("currency", "the code of the locale's currency", |pen| pen.text(pen.country.facts.currency))
        .always()
        .tag_after("-")
        .on("currency currencycode ccy"),
    G::token("payment_method", "a way to pay", "card|card|card|bank_transfer|paypal|cash")
        .on("paymentmethod paymenttype method:payment,order,invoice,transaction"),
    G::token("billing_period", "how often something is billed", "month|month|month|year")
        .on("interval period billingperiod billingcycle billinginterval"),
    G::text("carrier", "a parcel carrier", "UPS|FedEx|DHL|USPS|DPD").on("carrier courier"),
    G::text("unit", "a unit of measure", "each|each|box|pack|kg|g|l|m").on("unit uom unitofmeasure measure"),
    G::text("packaging", "how much a package holds", "{6|10|12|24|48} {boxes|bottles|jars|bags|cans}").on("perunit packaging"),
    G::text("size", "a clothing size", "XS|S|M|M|L|L|XL").on("size"),
];
