package dev.basil.rest;

import dev.basil.model.Resource;
import dev.basil.model.Table;
import org.jspecify.annotations.Nullable;

/** The table that a request is about, with the resource under which it was reached, unless its whole schema is served. */
record Target(Table table, @Nullable Resource resource) {
    static Target of(Resource resource) {
        return new Target(resource.table(), resource);
    }
}
