package dev.basil.database;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The text of SQL that a site wrote, read just far enough to find its statements and placeholders. */
final class SqlText {
    private static final Pattern TOKEN = Pattern.compile(
            "(?<skipped>(?<!\\w)[eE]'(?:[^'\\\\]++|\\\\.)*+'|'[^']*+'|\"[^\"]*+\"|--[^\\n]*+|/\\*.*?\\*/|(?<!\\w)(?<tag>\\$\\w*\\$).*?\\k<tag>)|\\?\\?|::|\\?|:(?<name>[A-Za-z_]\\w*)",
            Pattern.DOTALL);
    private static final Pattern TRIGGER_BODY = Pattern.compile("(?is)\\bbegin\\b(?<=\\s.{5}).*?;\\s*end\\b");
    private static final Pattern TRANSACTION_CONTROL =
            Pattern.compile("(?i)(^|;)\\s*(begin|start|commit|end|rollback|abort|savepoint|release)\\b");
    private static final Pattern ONLY_READS =
            Pattern.compile("(?is)(select|values|with(?!.*\\b(insert|update|delete|replace\\s+into)\\b))\\b.*");
    private static final Pattern CHANGES_ROWS =
            Pattern.compile("(?i)(^|;)\\s*(insert|update|delete|replace|merge|with)\\b");

    private final String text;

    /** The SQL without its strings, comments and trigger bodies. */
    private final String outline;

    /** For each placeholder its name, which is empty for a question mark. */
    private final List<String> placeholders = new ArrayList<>();

    SqlText(String sql, boolean named) {
        text = TOKEN.matcher(sql).replaceAll(token -> {
            boolean isName = named && token.group().matches(":\\w+");
            if (isName || token.group().equals("?")) {
                placeholders.add(token.group().substring(1));
            }
            return isName ? "?" : Matcher.quoteReplacement(token.group());
        });
        String bare =
                TOKEN.matcher(sql).replaceAll(" ").replaceFirst("[;\\s]+$", "").strip();
        outline = bare.matches("(?is).*\\bcreate\\b.*\\b(trigger|function|procedure)\\b.*")
                ? TRIGGER_BODY.matcher(bare).replaceAll(" ")
                : bare;
        if (outline.isEmpty()) {
            throw ErrorCode.SITE.failure("The SQL is empty");
        }
        if (TRANSACTION_CONTROL.matcher(outline).find()) {
            throw ErrorCode.SITE.failure("Use db.transaction() instead of transaction statements");
        }
    }

    /** The SQL with a question mark for each placeholder. */
    String text() {
        return text;
    }

    /** @throws Failure unless there is a value for each placeholder */
    List<JsonNode> valuesOf(JsonNode params) {
        if (params.isArray() && params.size() != placeholders.size()) {
            throw ErrorCode.SITE.failure(
                    "The SQL has " + placeholders.size() + " placeholders and " + params.size() + " values");
        }
        return params.isArray()
                ? Json.elements(params)
                : placeholders.stream()
                        .map(name -> Optional.ofNullable(params.get(name))
                                .orElseThrow(() -> ErrorCode.SITE.failure(
                                        "The SQL has no value for " + (name.isEmpty() ? "?" : ":" + name))))
                        .toList();
    }

    boolean isSeveral() {
        return outline.contains(";");
    }

    void requireOneStatement() {
        if (isSeveral()) {
            throw ErrorCode.SITE.failure("Only db.execute() without parameters takes several statements");
        }
    }

    boolean onlyReads() {
        return ONLY_READS.matcher(outline).matches();
    }

    boolean changesRows() {
        return CHANGES_ROWS.matcher(outline).find();
    }
}
