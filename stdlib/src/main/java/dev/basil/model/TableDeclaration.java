package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.basil.query.Grammar;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Options;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a site says about one table.
 *
 * @param definition null for a table that exists already and is only bound
 * @param fields options for the columns of such a table
 * @param hidesDeletion whether Basil added the soft-delete column to the definition, and so shows it only with deleted rows
 * @param entity whether an admin defined it while the site ran, so that no migration looks after it
 */
public record TableDeclaration(
        String name,
        @Nullable Definition definition,
        JsonNode fields,
        TableOptions options,
        boolean hidesDeletion,
        boolean entity) {
    public static final String RESERVED_PREFIX = "_basil_";

    /** {@code fields} are those of a table that the site defines under {@code title}, or a missing node. */
    public static TableDeclaration read(String name, String title, JsonNode fields, JsonNode json, Grammar grammar) {
        Definition definition = fields.isObject() ? Definition.read(title, fields) : null;
        if (name.toLowerCase(Locale.ROOT).startsWith(RESERVED_PREFIX)) {
            throw ErrorCode.SITE.failure("Table names that start with " + RESERVED_PREFIX + " are Basil's own");
        }
        String owner = "Table \"" + name + "\"";
        Options given = Options.of(
                json,
                owner,
                Stream.concat(
                                TableOptions.KEYS.stream(),
                                definition == null ? Stream.of("fields", "document", "schema") : Stream.empty())
                        .toList());
        TableOptions options =
                TableOptions.read(name, given, definition == null ? given.get("fields") : fields, grammar);
        if (definition == null) {
            return new TableDeclaration(name, null, given.get("fields"), options, false, false);
        }
        Definition.checkName(name, "The table name");
        String deletion = options.softDelete();
        if (deletion == null || definition.fields().containsKey(deletion)) {
            return new TableDeclaration(name, definition, MissingNode.getInstance(), options, false, false);
        }
        return new TableDeclaration(
                name,
                definition.with(Field.of(deletion, new FieldType.Datetime(null), false)),
                MissingNode.getInstance(),
                options,
                true,
                false);
    }

    /** Whether it only names the table, as {@code db.table(name)} does. */
    boolean isBare() {
        return definition == null && fields.isEmpty() && options.equals(TableOptions.NONE);
    }

    TableDeclaration withDefinition(Definition resolved) {
        return new TableDeclaration(name, resolved, fields, options, hidesDeletion, entity);
    }

    TableDeclaration publishing() {
        return new TableDeclaration(name, definition, fields, options.publishing(), hidesDeletion, entity);
    }

    public TableDeclaration asEntity() {
        return new TableDeclaration(name, definition, fields, options, hidesDeletion, true);
    }
}
