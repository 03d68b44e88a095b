package dev.basil.ops.rowfile;

import dev.basil.schema.catalog.Literals;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Numbers with a decimal point or a decimal comma, and with their thousands set apart. */
final class Numbers {
    private static final int LONGEST = 100;
    private static final Pattern WITH_POINT = form("\\.", ",");
    private static final Pattern WITH_COMMA = form(",", "\\.");
    private static final Pattern WHOLE = Pattern.compile("-?\\d*");

    private final Set<Character> marks = new HashSet<>();
    private final boolean said;
    private final char delimiter;

    Numbers(@Nullable Character mark, char delimiter) {
        this.said = mark != null;
        this.delimiter = delimiter;
        Optional.ofNullable(mark).ifPresent(marks::add);
    }

    void survey(String cell) {
        List<Character> possible = said || WHOLE.matcher(cell).matches() ? List.of() : readings(signed(cell));
        if (possible.size() == 1) {
            marks.addAll(possible);
        }
    }

    /** @throws Failure if the cell could be either of two numbers */
    String plain(String cell, boolean whole) {
        if (WHOLE.matcher(cell).matches()) {
            return cell;
        }
        String text = signed(cell);
        List<Character> possible = readings(text).stream()
                .filter(mark -> !said || marks.contains(mark))
                .toList();
        if (possible.isEmpty()) {
            if (said && Literals.isNumber(text)) {
                throw ErrorCode.INVALID_BODY.failure("does not have the decimal mark that was named");
            }
            return cell;
        }
        char mark = possible.size() == 1 || !text.matches(".*[.,].*") ? possible.get(0) : choose(text, whole);
        String number = text.replaceAll("[^-+\\deE" + mark + "]", "").replace(mark, '.');
        return whole ? number.replaceFirst("\\.0+$", "") : number;
    }

    /** For a cell such as 1,234. A file that commas part, and in which nothing says otherwise, has decimal points. */
    private char choose(String text, boolean whole) {
        if (marks.size() == 1) {
            return marks.iterator().next();
        }
        if (whole && !text.endsWith(".000")) {
            return text.contains(",") ? '.' : ',';
        }
        if (marks.isEmpty() && delimiter != ';' && text.contains(".")) {
            return '.';
        }
        throw ErrorCode.INVALID_BODY.failure(
                "could have a decimal mark or a thousands separator. Say which with decimal=point or decimal=comma.");
    }

    private static List<Character> readings(String text) {
        return Stream.of('.', ',')
                .filter(mark -> text.length() <= LONGEST
                        && (mark == '.' ? WITH_POINT : WITH_COMMA).matcher(text).matches())
                .toList();
    }

    /** Typesetters and accountants have their own ways to write a minus. */
    private static String signed(String cell) {
        return cell.replace('\u2212', '-').replaceFirst("^\\((.*)\\)$|^([^-]+)-$", "-$1$2");
    }

    private static Pattern form(String mark, String separator) {
        return Pattern.compile("[-+]?(?:\\d*|[1-9]\\d{0,2}(?:(?:" + separator + "|[\\p{Zs}'\\u2019])\\d{3})+)(?:" + mark
                + "\\d+)?(?<=\\d)(?:[eE][-+]?\\d+)?");
    }
}
