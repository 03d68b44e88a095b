package dev.basil.db.postgres;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds where a view's columns come from, by parsing the node tree that PostgreSQL stores for it. No catalog table has
 * that.
 */
final class ViewTreeParser {
    /** A target entry is the only node with these fields, and the view's own sit just inside its query node. */
    private static final int TARGET_DEPTH = 2;

    private static final Pattern TOKEN =
            Pattern.compile("\\\\.|[{}]|:resno (\\d+)|:resorigtbl (\\d+) :resorigcol (-?\\d+)", Pattern.DOTALL);

    record Target(int position, long sourceOid, int sourceColumn) {}

    private ViewTreeParser() {}

    static List<Target> targets(String nodeTree) {
        List<Target> targets = new ArrayList<>();
        int depth = 0;
        int position = 0;
        for (Matcher token = TOKEN.matcher(nodeTree); token.find(); ) {
            depth += token.group().equals("{") ? 1 : token.group().equals("}") ? -1 : 0;
            if (depth == TARGET_DEPTH && token.group(1) != null) {
                position = Integer.parseInt(token.group(1));
            } else if (depth == TARGET_DEPTH && token.group(2) != null) {
                targets.add(new Target(position, Long.parseLong(token.group(2)), Integer.parseInt(token.group(3))));
            }
        }
        return targets;
    }
}
