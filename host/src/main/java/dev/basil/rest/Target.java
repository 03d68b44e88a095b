package dev.basil.rest;

import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import org.jspecify.annotations.Nullable;

/** The table that a request is about, with the resource under which it was reached, unless its whole schema is served. */
record Target(Table table, @Nullable Resource resource) {
    Failure noSuchRow() {
        return ErrorCode.NOT_FOUND.failure(
                "There is no such row in " + (resource == null ? table.name() : resource.name()));
    }
}
