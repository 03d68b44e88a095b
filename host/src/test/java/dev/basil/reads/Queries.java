package dev.basil.reads;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Makes up queries of the library's books: valid ones, and damaged ones. */
final class Queries {
    private static final List<String> COMPARISONS = List.of("eq", "neq", "gt", "gte", "lt", "lte", "isdistinct");
    private static final List<Field> BOOKS = List.of(
            Field.of("id", "1", "3", "-1"),
            Field.of("pages", "40", "250", "0"),
            Field.of("price", "9.5", "12", "20.249", "1e1"),
            Field.of("in_print", "true", "f"),
            Field.of(
                    "published",
                    "2020-01-01",
                    "2021-06-15T23:30:00Z",
                    "2019-12-31 23:59:59.5",
                    "2020-01-01T05:00:00-05:00"),
            Field.of("title", "Salt", "salt", "Été", "Z"),
            Field.of("blurb", "A", "Les chevaux amusants"),
            Field.of("details->rank", "9", "10.0", "null", "true"),
            Field.of("details->>rank", "9", "10"),
            Field.of("details->>lang", "en", "fr"),
            Field.of("details->prints->-1", "2005", "2010"),
            Field.of("tags->>1", "food", "art"));
    private static final String[] DEBRIS = {
        "(",
        ")",
        ",",
        ".",
        "\"",
        "\\",
        "{",
        "}",
        "[",
        "]",
        "*",
        ":",
        "::",
        "->",
        "->>",
        "!",
        "...",
        "=",
        "&",
        "'",
        " ",
        "?",
        "-",
        "$",
        "%00",
        "%25",
        "%26",
        "%0A",
        "%FF",
        "%F0%9F%98%80",
        "not.",
        "null",
        "()",
        "(any)",
        "!inner",
        ".sum()",
        "count",
        "::json",
        "::int",
        "::date",
        "::uuid",
        "::bytea",
        "->0",
        "->-0",
        "1e999",
        "NaN",
        "99999999999999999999",
        "authors.",
        "&limit=0",
        "&offset=999999999999999999",
        "&cursor=WzAsMCxbXV0",
        "&select=",
        "&order=",
        "&or=",
        "é"
    };

    private final Random random;

    /** A column or JSON path, with values that it can be compared to. */
    private record Field(String name, List<String> values) {
        static Field of(String name, String... values) {
            return new Field(name, List.of(values));
        }
    }

    Queries(Random random) {
        this.random = random;
    }

    String valid() {
        List<String> parameters = new ArrayList<>();
        parameters.add(random.nextInt(4) == 0 ? groups() : rows());
        for (int filters = random.nextInt(3); filters > 0; filters--) {
            parameters.add(random.nextBoolean() ? comparison("=") : group("=", 2));
        }
        parameters.add(any("", "", "limit=3", "offset=1", "limit=2&offset=1"));
        return String.join("&", parameters);
    }

    String damaged() {
        StringBuilder query = new StringBuilder(valid());
        for (int harms = 1 + random.nextInt(3); harms > 0; harms--) {
            List<MatchResult> tokens = Pattern.compile("\\w+|.")
                    .matcher(query.toString())
                    .results()
                    .toList();
            MatchResult token = any(tokens);
            switch (random.nextInt(4)) {
                case 0 -> query.replace(token.start(), token.end(), any(tokens).group());
                case 1 -> query.replace(token.start(), token.end(), any(DEBRIS));
                case 2 -> query.replace(token.start(), token.end(), any(BOOKS).name());
                default -> query.insert(token.end(), any(DEBRIS));
            }
        }
        return query.toString().replaceAll("%(?!\\p{XDigit}{2})", "%25");
    }

    private String rows() {
        String order = several(() ->
                (random.nextInt(6) == 0 ? any("tags", "details") : any(BOOKS).name()) + direction());
        String columns = "select=" + several(() -> "c" + random.nextInt(1000) + ":" + value());
        return columns
                + switch (random.nextInt(7)) {
                    case 0 ->
                        ",authors" + join() + "(name,born)&authors.country=neq.FR&order=authors(born)" + direction();
                    case 1 ->
                        ",shelves" + join() + "(*)&shelves.order=label" + direction() + "&shelves.limit=1&order="
                                + order;
                    case 2 ->
                        ",...authors" + join() + "(name," + any("", "...") + "books(k:" + value() + "))&authors.books."
                                + comparison("=");
                    case 3 ->
                        ",placements(slot,...shelves(label)),covers(colour)&" + any("covers", "placements") + "="
                                + not() + "is.null";
                    case 4 -> ",shelves(count)&order=shelves(count)" + direction() + "," + order;
                    default -> "&order=" + order;
                };
    }

    /** Averages are rounded, since the databases keep different numbers of digits. */
    private String groups() {
        String aggregate = any(
                "count()",
                "blurb.count()",
                "pages.sum()",
                "price.sum()",
                "price.avg()::int",
                "title.min()",
                "published.max()",
                "price.max()::text",
                "details->>rank::int.sum()",
                "tags.min()");
        return "select=n:" + aggregate + any("", ",g:" + value(), ",authors(country)", ",...authors(country)")
                + any("", "&order=n" + direction());
    }

    private String value() {
        return random.nextInt(3) > 0
                ? any(BOOKS).name() + any("", "", "::text")
                : any(
                        "tags",
                        "tags::text",
                        "details",
                        "details::text",
                        "details->size",
                        "details->>prints",
                        "price::int",
                        "price::float",
                        "pages::numeric",
                        "pages::boolean",
                        "published::date",
                        "published::timestamp",
                        "published::time",
                        "in_print::int");
    }

    private String group(String separator, int depth) {
        return not() + any("and", "or") + separator + "("
                + several(() -> depth > 0 && random.nextInt(4) == 0 ? group("", depth - 1) : comparison(".")) + ")";
    }

    private String comparison(String separator) {
        Field field = any(BOOKS);
        String is = separator + not();
        return switch (random.nextInt(10)) {
            case 0 -> field.name() + is + "is.null";
            case 1 -> field.name() + is + "in.(" + several(() -> any(field.values())) + ")";
            case 2 ->
                field.name() + is + any("eq", "gt", "lte") + any("(any)", "(all)") + ".{"
                        + several(() -> any(field.values())) + "}";
            case 3 ->
                any("title", "blurb")
                        + is
                        + any("like.", "ilike.")
                        + any("*", "", "_")
                        + any("alt", "É", "s", "\\_", "[", "CAT")
                        + any("*", "", "_*");
            case 4 ->
                any("title", "blurb")
                        + is
                        + any("match.", "imatch.")
                        + any("^s", "é$", "\\d", "^\\w*$", "a.t", "[A-Z][a-z]", "fish|rats");
            case 5 ->
                "tags" + is + any("cs", "cd", "ov", "eq", "lt") + ".{" + several(() -> any("sea", "food", "art")) + "}";
            case 6 ->
                "details" + is + any("cs.", "cd.", "eq.", "gt.")
                        + any("{}", "{\"lang\":\"en\"}", "{\"prints\":[2010]}", "{\"rank\":null}");
            case 7 -> "blurb" + is + search();
            default -> field.name() + is + any(COMPARISONS) + "." + any(field.values());
        };
    }

    private String search() {
        String language = any("(english).", "(simple).", "(french).");
        Supplier<String> word = () -> any("cat", "fat", "the", "rats", "fish", "run", "cheval");
        return random.nextBoolean()
                ? "fts" + language + word.get() + any("%26", "|", "<->", "<2>", "%26!", "|!", "<->!", ":*|")
                        + word.get()
                : any("plfts", "phfts", "wfts") + language + word.get() + any(" ", " or ", " -") + word.get();
    }

    private String direction() {
        return any("", ".asc", ".desc") + any("", ".nullsfirst", ".nullslast");
    }

    private String join() {
        return any("", "!inner");
    }

    private String not() {
        return any("", "", "not.");
    }

    private String several(Supplier<String> item) {
        return Stream.generate(item).limit(1 + random.nextInt(3)).collect(joining(","));
    }

    private String any(String... choices) {
        return any(List.of(choices));
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
