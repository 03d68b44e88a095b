package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.app.config.Config;
import dev.basil.app.server.Services;
import dev.basil.db.Session;
import dev.basil.identity.account.Tokens;
import dev.basil.model.Model;
import dev.basil.model.access.Action;
import dev.basil.ops.migration.PolicyLookupColumns;
import dev.basil.runtime.site.Site;
import dev.basil.schema.catalog.Catalog;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds what is unsafe or missing in a site that is about to serve the public. */
record ProductionCheck(Config config, Site site, Services services, Session session) {
    private static final int MIN_DISTINCT_CHARACTERS = 8;
    private static final Pattern PLACEHOLDER =
            Pattern.compile("(?i)secret|password|change.?me|example|12345678|abcdefgh");

    /** The names by which a finding is listed and skipped. */
    enum Topic {
        SECRET,
        WRITES,
        CORS,
        BACKUP,
        MAIL,
        INDEXES,
        AUDIENCE,
        LIMITS
    }

    List<String> findings(Topic topic) {
        return switch (topic) {
            case SECRET ->
                weakness(config.auth().tokens().secret())
                        .map(weakness ->
                                "auth.secret " + weakness + ". Set JWT_SECRET to the output of `openssl rand -hex 32`.")
                        .stream()
                        .toList();
            case WRITES ->
                OpenWrite.in(site, services, session).stream()
                        .filter(OpenWrite::isOfResource)
                        .map(write -> write.message()
                                + ". Narrow its access, or make its policy test or set a column with caller.id.")
                        .toList();
            case CORS ->
                config.cors().allowed().stream()
                        .filter(origin -> config.cors().credentials()
                                && origin.matches("http://.*|https://(localhost|127\\.0\\.0\\.1|\\[::1])(:\\d+)?"))
                        .map(
                                origin -> "cors.credentials lets " + origin
                                        + " act with a user's cookie, and others can serve a page there. List only your own HTTPS origins.")
                        .toList();
            case BACKUP -> when(config.backups().schedule() == null, "No backup is scheduled. Set backup.schedule.");
            case MAIL ->
                when(
                        config.mail().server() == null,
                        "No mail can be sent, so nobody can reset a password and mail.send fails. Set mail.url.");
            case INDEXES ->
                unindexedColumns()
                        .distinct()
                        .sorted()
                        .map(column -> column
                                + " has no index, and a rule looks rows up by it. Create one that starts with it.")
                        .toList();
            case AUDIENCE ->
                when(
                        config.auth().tokens().jwks() != null
                                && config.auth().tokens().audience() == null,
                        "The provider's tokens for any other application are accepted. Set auth.audience.");
            case LIMITS ->
                when(config.auth().signInLimit() == null, "Sign-ins have no rate limit. Set auth.rate_limit.");
        };
    }

    private static List<String> when(boolean found, String message) {
        return found ? List.of(message) : List.of();
    }

    /** The wording never quotes the secret. */
    private static Optional<String> weakness(String secret) {
        if (secret.getBytes(UTF_8).length < Tokens.MIN_SECRET_BYTES) {
            return Optional.of(
                    secret.isEmpty() ? "is not set" : "has fewer than " + Tokens.MIN_SECRET_BYTES + " bytes");
        }
        boolean repeats = secret.indexOf(secret.substring(0, secret.length() / 2), 1) > 0;
        if (repeats || secret.chars().distinct().count() < MIN_DISTINCT_CHARACTERS) {
            return Optional.of("is too regular to be random");
        }
        return PLACEHOLDER.matcher(secret).find() ? Optional.of("looks like a placeholder") : Optional.empty();
    }

    private Stream<String> unindexedColumns() {
        Model model = site.model();
        // The model has the indexes that loading the site would create. With migrations, serving creates none.
        Catalog catalog = config.migrations().exist() ? session.readCatalog() : model.catalog();
        Stream<Map<String, Set<String>>> ofPolicies = model.declaredTables().stream()
                .flatMap(table -> Stream.ofNullable(table.options().policy())
                        .flatMap(policy -> policy.rules().values().stream())
                        .map(rule ->
                                PolicyLookupColumns.of(table.qualifiedName().toString(), rule)));
        Stream<Map<String, Set<String>>> ofPermissions = services.permissions().all().stream()
                .filter(permission -> permission.action() != Action.CREATE)
                .map(permission -> PolicyLookupColumns.of(permission.table(), permission.filter()));
        return Stream.concat(ofPolicies, ofPermissions)
                .flatMap(lookups -> lookups.entrySet().stream())
                .flatMap(lookup -> catalog
                        .find(lookup.getKey())
                        .or(() -> model.catalog().find(lookup.getKey()))
                        .filter(relation -> !relation.view())
                        .stream()
                        .flatMap(relation -> lookup.getValue().stream()
                                .filter(column -> relation.column(column).isPresent() && !relation.leadsAnIndex(column))
                                .map(column -> relation.name().name() + "." + column)));
    }
}
