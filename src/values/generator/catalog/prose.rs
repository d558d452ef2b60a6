//! Text that reads like English.

use crate::values::generator::Generator as G;

pub const WORDS: &str = "acorn|amber|anchor|apple|arrow|aspen|atlas|autumn|badge|basil|bay|beacon|berry|birch|bloom|breeze|\
    bridge|brook|cabin|canyon|castle|cedar|circle|cloud|clover|coast|comet|copper|coral|cove|crane|creek|daisy|dawn|delta|\
    dune|eagle|echo|elm|ember|falcon|feather|fern|field|flint|forest|fox|garden|glacier|grove|harbor|hazel|heron|hill|\
    horizon|island|ivy|jade|juniper|kite|lagoon|lake|lantern|lark|leaf|lemon|lily|lotus|maple|marble|meadow|mint|moon|moss|\
    mountain|nectar|nest|oak|oasis|ocean|olive|orbit|orchard|otter|owl|palm|pearl|pebble|pine|planet|pond|prairie|quartz|\
    rain|raven|reef|ridge|river|robin|sage|sail|shore|sky|slate|sparrow|spring|spruce|star|stone|stream|summit|sun|\
    thistle|tide|timber|trail|tulip|valley|violet|wave|willow|wind|winter|wren";

pub const ALL: &[G] = &[
    G::token("word", "a word", WORDS).on("word term"),
    G::text("option", "an option in a poll or quiz", "Yes|No|Not sure|Sometimes|Every day|Once a week|All of the above|None of these").on("text:choice,option label:choice,option"),
    G::text("phrase",
        "two or three words",
        "{quarterly|annual|standard|internal|regional|shared|revised|final|initial|weekly|general|detailed} \
        {review|summary|plan|update|report|schedule|overview|estimate|request|outline|notice|record}",
    ),
    G::text(
        "sentence",
        "a sentence",
        "{The team|Our client|The new manager|Everyone involved|The support desk|A small working group} \
        {reviewed|approved|asked about|has updated|is still working on|signed off on} \
        {the latest draft|the delivery schedule|next quarter's budget|the new layout|the open questions|the final numbers} \
        {this morning|last week|before the deadline|during the call|ahead of the launch|earlier today}.|\
        {We plan to|It would help to|The next step is to|Remember to|We agreed to|There is still time to} \
        {simplify|double-check|share|revisit|document|test} \
        {the sign-up process|the pricing|the main findings|the travel plans|the weekly routine|the remaining details} \
        {before Friday|with the whole team|once the results are in|in the next meeting|by the end of the month}.|\
        {Early feedback|The first round of testing|A recent survey|Last month's report|Experience} \
        {shows|suggests|confirms} that {small changes add up quickly|people prefer the shorter version|\
        clear instructions save time|most delays start with missing information|demand is highest on weekends|\
        the simplest option often works best}.|\
        {This|The new approach|The current setup|The updated version} {makes it easier to|gives us room to|\
        should help everyone|is a good way to} {keep track of changes|plan ahead|find what matters|\
        spot problems early|stay within budget|work from anywhere}.",
    )
    .on("sentence summary excerpt caption subtitle abstract snippet teaser preview hint help helptext text"),
    G::text(
        "description",
        "a short description",
        "{Used by|Set up for|Maintained by|Shared with} {the sales team|the support team|our main office|\
        the operations group} {for day-to-day work|during busy periods|on larger projects|since last spring}.\
        {| Reviewed every quarter.| Ask before making changes.| Replaces the older version.| Suggestions are welcome.}",
    )
    .on("description desc descr about overview info purpose"),
    G::text("details", "one or two sentences", "<sentence>|<sentence> <sentence>").on(
        "details detail instructions explanation context description:task,todo,card,issue,ticket,post,article,deal,project",
    ),
    G::text(
        "event_description",
        "a description of an event or course",
        "{Join us for|Come along to|Sign up for} {a relaxed|a hands-on|an in-depth} {afternoon|evening|session} of \
        {talks and questions|practical exercises|ideas and discussion}. {Beginners are welcome|Places are limited}.",
    )
    .on("description:event,meeting,conference,webinar,course,class,lesson"),
    G::text("paragraph", "a paragraph", "<sentence> <sentence> <sentence>{| <sentence>}")
        .always()
        .on("paragraph body content markdown"),
    G::text("article", "several paragraphs", "<paragraph>\n\n<paragraph>{|\n\n<paragraph>}")
        .always()
        .on("body:post,article,blog,page,story,document content:post,article,blog,page,story,document"),
    G::text("html", "a little HTML", "\\<p><sentence> <sentence>\\</p>").on("html bodyhtml contenthtml"),
    G::text(
        "message",
        "a chat message or comment",
        "{Thanks, this|Nice work, this|Agreed, this|Good point. This} {looks great|is really helpful|makes sense to me|\
        is just what we needed}{.|!}|\
        {Could you|Can someone|Would anyone like to} {take a look at|share|double-check|walk me through} \
        {the latest draft|the numbers|the new design|the notes from today}?|\
        {I'll|I can|Happy to} {send an update|pick this up|set up a call|write it up} \
        {this afternoon|tomorrow morning|after lunch|by Friday}.|\
        {Just finished|Still working on|Made good progress on} {the first version|the slides|the last few fixes}. \
        {Feedback welcome!|More soon.|Let me know what you think.}",
    )
    .always()
    .on("message msg comment reply text:comment,message,reply,chat,tweet"),
    G::text(
        "note",
        "a short note",
        "{Called|Met|Emailed them|Spoke briefly} {on Monday|this morning|last week|after the demo}. \
        {They asked for a revised quote|Everything is on track|Waiting for a reply|They want to start next month}.|\
        {Follow up|Check back|Send a reminder} {next week|in a few days|after the holidays|before the renewal}.|\
        Prefers {email to phone calls|morning appointments|to be contacted in the afternoon|a monthly summary}.",
    )
    .nulls(0.3)
    .on("note notes remark memo annotation background comments text:note"),
    G::text(
        "review",
        "a customer's review",
        "{Exactly as described|Better than I expected|Good value for the price|Does the job|Really happy with this}. \
        {It arrived quickly and well packed|I have used it every day since|Setup took five minutes|The quality is solid}. \
        {Would buy again|Recommended|I only wish it came in more colors|I have already told my friends}.",
    )
    .on("review feedback testimonial text:review,rating,feedback,testimonial comment:review,rating"),
    G::text(
        "synopsis",
        "the plot of a book or film",
        "{A retired detective|A young mapmaker|Two estranged sisters|A small-town doctor|An unlikely crew} must \
        {uncover a family secret|find a way home|save a failing theater|solve one last case|cross a frozen sea} \
        {before the winter ends|in a city that never sleeps|with nothing but an old letter|while the world looks away}.",
    )
    .on("synopsis plot blurb text:book,film,movie,show,series,novel,episode,game"),
    G::text(
        "question",
        "a question",
        "{How do I|Where can I|Is it possible to|What is the best way to} {change my plan|invite a colleague|export my data|\
        reset my password|track an order|update my address}?",
    )
    .on("question prompt query name:question,faq,poll text:question"),
    G::text(
        "answer",
        "an answer",
        "{Open your settings and|Go to your account page and|Contact support, or} {follow the steps shown there|\
        choose the option that you need}. {It takes about a minute|The change applies at once}.",
    )
    .on("answer response text:answer"),
    G::text(
        "reason",
        "a reason",
        "Requested by the customer|No longer needed|Duplicate entry|Schedule conflict|Missing information|\
        Entered by mistake|Policy change|Found a better option",
    )
    .nulls(0.4)
    .on("reason cause justification"),
    G::text(
        "error_message",
        "an error message",
        "Connection timed out after <5..60> seconds|Permission denied|The file is too large|Rate limit exceeded|\
        The card was declined|Record not found|Service temporarily unavailable",
    )
    .nulls(0.8)
    .on("error errormessage errormsg exception failure failurereason failuremessage backtrace stacktrace"),
    G::text("emoji", "an emoji", "👍|🎉|❤️|😄|🚀|👀|🔥|✅|🙏|💡").on("emoji reaction"),
];
