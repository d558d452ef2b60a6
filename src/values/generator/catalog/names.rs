//! The names and titles of things. Rows take turns through each list, and a row's slug follows its name.

use crate::values::generator::Generator as G;

pub const ALL: &[G] = &[
    G::roster(
        "title",
        "the title of an article",
        "{Getting started with|A practical guide to|What we learned from|Five myths about|The case for|Rethinking|\
        A closer look at|Common mistakes in|How we approach|The future of|Lessons from a year of|Notes on} \
        {remote work|code review|customer research|home brewing|city cycling|product design|public speaking|\
        personal finance|open source|team planning|street photography|urban gardening|slow travel|data privacy|\
        technical writing|meal planning|trail running|hiring|pricing|accessibility}",
    )
    .on("title headline heading name:post,article,blog,page,story,document,doc,entry,thread,topic,discussion,note,\
        video,episode,news,wiki,guide,draft,publication,bookmark,link,seo,meta,chat,conversation title:file,attachment,media,image,photo"),
    G::roster(
        "task",
        "something to do",
        "{Review|Update|Draft|Finish|Share|Simplify|Check|Plan|Translate|Approve} the \
        {quarterly budget|onboarding guide|release notes|pricing page|sales deck|team handbook|launch checklist|\
        customer survey|hiring plan|product roadmap|support macros|style guide|vendor contract|monthly report}",
    )
    .on("task todo name:task,todo,card,reminder,checklist,step,activity,milestone,goal,assignment text:todo,task"),
    G::roster(
        "issue",
        "the title of a ticket",
        "{Cannot open|Error when saving|Wrong totals in|Slow loading of|Missing data in|Question about|Typo in|\
        Unable to export} {the dashboard|my invoice|the weekly report|account settings|search results|the calendar|\
        order history|the mobile app}",
    )
    .on("name:issue,ticket,bug,incident,case,complaint,alert,feedback,request subject:issue,ticket,case"),
    G::roster(
        "subject",
        "the subject of a message",
        "{Your|An update on your|A question about your|Reminder about your|Changes to your|Thanks for your} \
        {order|subscription|booking|application|invoice|account|trial|feedback|delivery|membership}",
    )
    .on("subject name:email,message,notification,mail,announcement,newsletter"),
    G::roster(
        "project",
        "a project",
        "{Website|Mobile App|Billing|Onboarding|Brand|Warehouse|Analytics|Checkout|Search|Help Center|Intranet|Payroll} \
        {Redesign|Launch|Migration|Refresh|Rollout|Audit|Pilot|Upgrade|Expansion}",
    )
    .on("project name:project,board,initiative,deal,opportunity,epic,sprint,program,proposal"),
    G::roster(
        "campaign",
        "a campaign",
        "{Spring|Summer|Autumn|Winter|Holiday|Weekend|Anniversary|Back to School} \
        {Sale|Newsletter|Launch|Giveaway|Preview|Special|Roundup}",
    )
    .on("campaign name:campaign,promotion,discount,coupon,offer"),
    G::roster(
        "event",
        "an event",
        "{Design|Product|Community|Founders|Security|Marketing|Data|Leadership|Photography|Volunteer} \
        {Meetup|Workshop|Summit|Breakfast|Review|Conference|Open House|Roundtable}",
    )
    .on("name:event,meeting,appointment,conference,webinar,booking,talk,calendar"),
    G::roster(
        "course",
        "a course",
        "{Introduction to|Advanced|Foundations of|Applied|Topics in} \
        {Statistics|Biology|Economics|Drawing|Programming|World History|Chemistry|Philosophy|Marketing|Music Theory}",
    )
    .on("course name:course,class,lesson,lecture,module,subject,exam,quiz,chapter"),
    G::roster(
        "work",
        "the title of a book, film or song",
        "{The Last|The Silent|A Distant|The Hidden|The Golden|One More|The Broken|Beyond the|The Midnight|Return to the|\
        The Paper|Under the} {Harbor|Garden|Summer|River|Kingdom|Letter|Horizon|Orchard|Lighthouse|Station|Mountain|\
        Promise|Island|Winter|Mirror|Road}",
    )
    .on("name:book,film,movie,album,track,song,show,series,game,novel,podcast,artwork,work"),
    G::roster(
        "band",
        "a band",
        "{The Velvet|Electric|The Paper|Neon|The Wandering|Silver|Midnight|The Quiet} \
        {Foxes|Pilots|Lanterns|Tides|Sparrows|Echoes|Engines|Rivers}",
    )
    .on("artist band name:artist,band"),
    G::roster(
        "playlist",
        "a playlist",
        "{Morning|Late Night|Road Trip|Rainy Day|Workout|Sunday|Focus|Dinner} {Mix|Classics|Favorites|Sessions}",
    )
    .on("name:playlist"),
    G::roster(
        "genre",
        "a genre",
        "Drama|Comedy|Mystery|Romance|Fantasy|Science Fiction|Documentary|Thriller|Adventure|History|Jazz|Rock|Classical|\
        Folk|Horror|Animation",
    )
    .on("genre name:genre"),
    G::roster(
        "tag",
        "a tag",
        "featured|urgent|new|popular|design|research|bug|idea|follow-up|internal|vip|seasonal|tutorial|news|review|\
        question|mobile|billing|travel|food|music|health|sale|beta",
    )
    .tag_after("-")
    .on("tag keyword hashtag topic name:tag,label,keyword,hashtag"),
    G::roster(
        "channel",
        "a chat channel",
        "general|random|announcements|engineering|design|marketing|sales|support|product|help|introductions|releases|\
        feedback|hiring|social|books|music|lunch|travel|pets",
    )
    .tag_after("-")
    .on("name:channel,community,forum,chatroom"),
    G::roster(
        "mailing_list",
        "a mailing list or audience",
        "{Weekly|Monthly|Customer|Partner|Product|Community} {Digest|Updates|News|Offers|Announcements}",
    )
    .on("name:list,audience,segment,feed"),
    G::roster(
        "role_name",
        "the name of a role",
        "Admin|Editor|Viewer|Member|Owner|Manager|Guest|Moderator|Analyst|Support|Billing|Developer|Auditor|Contributor",
    )
    .on("name:role"),
    G::roster(
        "permission",
        "a permission",
        "{users|projects|billing|reports|settings|files|comments|members}.{read|create|update|delete}",
    )
    .tag_after("_")
    .on("permission scope privilege ability name:permission,scope,privilege"),
    G::roster(
        "setting",
        "the key of a setting",
        "{site|email|billing|search|upload|session|theme|export}_{enabled|limit|timeout|mode|title|provider|interval}",
    )
    .tag_after("_")
    .on("key setting name:setting,config,configuration,preference,option,flag,feature,variable,parameter,param"),
    G::roster(
        "stage",
        "a stage of work",
        "Backlog|Planned|In Progress|In Review|Blocked|Testing|Approved|Done|On Hold|Archived",
    )
    .on("name:status,stage,column,phase"),
    G::roster(
        "venue",
        "a venue or room",
        "{Riverside|Central|Harbor|Garden|North|Skyline|Old Town|Lakeside|Maple|Station} \
        {Hall|House|Center|Studio|Pavilion|Loft|Court}",
    )
    .on("venue building room name:venue,room,building,location,place,facility,property,hotel,restaurant,branch,office"),
    G::roster(
        "area",
        "a sales region or zone",
        "{North|South|East|West|Central} {Coast|Valley|Metro|Highlands|Plains}",
    )
    .on("zone area name:region,territory,zone,area,district text:region,territory"),
    G::roster(
        "pet_name",
        "the name of a pet",
        "Bella|Max|Luna|Charlie|Milo|Daisy|Rocky|Coco|Oscar|Pepper|Ziggy|Willow|Biscuit|Nala|Teddy|Olive|Scout|Mochi|\
        Bruno|Hazel|Pip|Maple|Otis|Clover",
    )
    .on("name:pet,dog,cat,animal,horse"),
    G::roster(
        "breed",
        "a breed of dog or cat",
        "Labrador|Beagle|Poodle|Border Collie|Dachshund|Greyhound|Corgi|Boxer|Siamese|Maine Coon|Persian|Bengal",
    )
    .on("breed name:breed"),
    G::roster(
        "dish",
        "a dish",
        "{Roasted|Grilled|Spicy|Creamy|Lemon|Smoky} {Chicken|Tomato|Mushroom|Salmon|Chickpea} {Soup|Salad|Pasta|Curry|Tacos}",
    )
    .on("dish name:recipe,dish,meal,food"),
    G::roster(
        "medication",
        "a medication",
        "Amoxicillin|Ibuprofen|Metformin|Lisinopril|Atorvastatin|Omeprazole|Cetirizine|Salbutamol|Sertraline|\
        Levothyroxine|Amlodipine|Paracetamol",
    )
    .on("medication drug medicine name:medication,drug,medicine"),
    G::roster(
        "diagnosis",
        "a diagnosis",
        "Hypertension|Asthma|Migraine|Seasonal allergies|Lower back pain|Influenza|Anemia|Eczema|Sprained ankle|Bronchitis",
    )
    .on("diagnosis name:diagnosis,condition"),
    G::roster(
        "specialty",
        "a medical specialty",
        "Cardiology|Dermatology|Pediatrics|Neurology|Family Medicine|Orthopedics|Psychiatry|Radiology|Oncology",
    )
    .on("specialty speciality specialization name:specialty"),
    G::roster(
        "skill",
        "a skill",
        "Writing|Negotiation|SQL|Illustration|Public Speaking|Accounting|Project Planning|Photography|Coaching|Translation",
    )
    .on("skill name:skill"),
    G::roster(
        "qualifier",
        "a word such as Standard, which goes before the table's own noun",
        "Standard|Primary|General|Custom|Shared|Internal|Regional|Weekly|Monthly|Annual|Basic|Advanced|Personal|Public|\
        Global|Local|Express|Legacy|Seasonal|Priority|Main|Secondary|Default|Special|Daily|Extended|Private|Premium|Trial|\
        External",
    ),
];
