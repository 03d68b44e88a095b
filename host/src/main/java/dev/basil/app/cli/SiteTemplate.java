package dev.basil.app.cli;

import static java.util.stream.Collectors.joining;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.BundledFiles;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** An example that a new site can start from. The build bundles each from the folder of its name in {@code examples}. */
enum SiteTemplate {
    BLOG("Posts and comments, written as plain handlers, with a test"),
    HELPDESK("Organisations, memberships, tickets, attachments, search, mail and tasks"),
    INVOICES("Nested writes, rules across rows, soft deletion and an audit trail"),
    SUPABASE("Three tables and a function, with a client in supabase-js"),
    TEAMS("Tenants, teams and temporary grants"),
    TODO("A page with accounts that updates live and works offline");

    private final String description;

    SiteTemplate(String description) {
        this.description = description;
    }

    static SiteTemplate named(String name) {
        return Stream.of(values())
                .filter(template -> template.folder().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> ErrorCode.SITE.failure("There is no template \"" + name + "\". Choose one of: "
                        + Stream.of(values()).map(SiteTemplate::folder).collect(joining(", "))));
    }

    static void printAll(PrintWriter out) {
        TextTable table = new TextTable();
        Stream.of(values()).forEach(template -> table.add(template.folder(), template.description));
        table.print(out);
    }

    Map<String, byte[]> files() {
        return BundledFiles.readFolder("/templates/" + folder());
    }

    private String folder() {
        return name().toLowerCase(Locale.ROOT);
    }
}
