//! Short words from small sets: statuses, roles, kinds.

use crate::values::generator::Generator as G;

pub const ALL: &[G] = &[
    G::token("status", "a status", "active|active|active|active|pending|inactive").always().on("status state"),
    G::token("order_status", "the status of an order", "pending|processing|shipped|delivered|delivered|cancelled")
        .always()
        .on("status:order,shipment,delivery,fulfillment,purchase state:order,shipment"),
    G::token("payment_status", "the status of a payment", "paid|paid|paid|pending|failed|refunded")
        .always()
        .on("status:payment,invoice,transaction,charge,payout,bill,transfer"),
    G::token("publication_status", "the status of an article", "published|published|published|draft|archived")
        .always()
        .on("status:post,article,page,document,product,listing,course,campaign"),
    G::token("task_status", "the status of a task", "todo|in_progress|done")
        .always()
        .on("status:task,todo,card,project"),
    G::token("ticket_status", "the status of a ticket", "open|open|resolved|closed")
        .always()
        .on("status:ticket,issue,bug,incident,case,conversation state:ticket,issue"),
    G::token("approval_status", "the status of a request", "pending|approved|approved|rejected")
        .always()
        .on("status:request,application,approval,review,submission,claim,expense"),
    G::token("job_status", "the status of a background job", "completed|completed|completed|queued|running|failed")
        .always()
        .on("status:job,run,import,export,build,execution,sync state:job,run"),
    G::token("booking_status", "the status of a booking", "confirmed|confirmed|scheduled|completed|cancelled")
        .always()
        .on("status:booking,reservation,appointment,meeting"),
    G::token("deal_stage", "the stage of a sale", "lead|qualified|proposal|negotiation|won|lost").always().on("stage"),
    G::token("role", "a role", "member|member|member|admin|editor|viewer").always().on("role accesslevel"),
    G::token("user_role", "a role where most are plain users", "user|user|user|admin").always(),
    G::token("chat_role", "who speaks in a chat with a model", "user|assistant").always().on("role:message,chat"),
    G::token(
        "language_model",
        "the name of a language model",
        "gpt-4o|gpt-4o-mini|claude-3-haiku|llama-3-70b|mistral-large",
    )
    .on("llm model:chat,assistant,preset,prompt,agent,completion,conversation,message,default,ai,llm"),
    G::token("model_provider", "a maker of language models", "openai|openai|anthropic|mistral|local")
        .on("provider:embedding,model,ai,llm"),
    G::token("priority", "a priority", "low|medium|medium|high|urgent")
        .on("priority severity urgency importance level"),
    G::token("skill_level", "a level of skill", "beginner|beginner|intermediate|advanced")
        .on("difficulty level:skill,class,course,lesson,workout,exercise,experience"),
    G::token("log_level", "a log level", "info|info|info|debug|warn|error").on("loglevel level:log"),
    G::token("visibility", "who may see something", "public|public|private|internal").on("visibility privacy access"),
    G::token("kind", "a kind of thing", "standard|standard|basic|custom|premium|other")
        .always()
        .on("type kind class variant mode classification method strategy group"),
    G::token("entity", "the kind of a record", "user|project|order|comment|document|invoice|task")
        .on("entity model resource tablename table type:entity,resource,object,target,subject,owner,record,parent"),
    G::token("action", "an action", "create|create|update|update|delete|view|login|export")
        .on("action operation verb op"),
    G::token(
        "event_name",
        "the name of a system event",
        "{user|order|invoice|project|comment}.{created|updated|deleted}",
    )
    .on("event eventname type:event,webhook,notification,activity"),
    G::token("source", "where something came from", "web|web|mobile|api|email|import|referral")
        .on("source origin medium via"),
    G::token("contact_channel", "a way to reach someone", "email|email|sms|push|phone").on("channel"),
    G::token("provider", "a sign-in provider", "google|github|apple|azure|email").on("provider idp issuer service"),
    G::token("payment_provider", "a payment gateway", "stripe|stripe|paypal|adyen")
        .on("gateway provider:billing,payment,subscription,invoice"),
    G::token("platform", "an operating system", "ios|android|windows|macos|linux").on("platform os operatingsystem"),
    G::token("device", "a kind of device", "desktop|desktop|mobile|mobile|tablet").on("device devicetype"),
    G::text("browser", "a browser", "Chrome|Chrome|Safari|Firefox|Edge").on("browser"),
    G::token("environment", "an environment", "production|production|staging|development").on("environment env"),
    G::token("theme", "a colour theme", "light|dark|system").on("theme colorscheme appearance"),
    G::token("frequency", "how often something happens", "daily|weekly|weekly|monthly")
        .on("frequency recurrence cadence"),
    G::token("icon", "the name of an icon", "star|folder|bell|calendar|home|tag|heart|flag|globe|book").on("icon"),
    G::token("color_name", "the name of a colour", "red|orange|yellow|green|teal|blue|purple|pink|gray|black|white")
        .on("colorname colourname color:product,variant,item,car,vehicle,pet"),
    G::token("species", "a kind of pet", "dog|dog|dog|cat|cat|rabbit|bird").on("species"),
    G::text("weekday", "a day of the week", "Monday|Tuesday|Wednesday|Thursday|Friday|Saturday|Sunday")
        .on("weekday dayofweek day"),
    G::text(
        "month_name",
        "a month",
        "January|February|March|April|May|June|July|August|September|October|November|December",
    )
    .on("month"),
    G::text("car_make", "a make of car", "Toyota|Ford|Honda|Volkswagen|Hyundai|Volvo|Renault|Kia").on("make"),
];
