package dev.basil.plan;

import dev.basil.catalog.Relationship;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import org.jspecify.annotations.Nullable;

/** A relationship that a name in a request was found to mean, with the resource by which a client reaches its target. */
public record Link(
        Relationship relationship, Table target, @Nullable Resource resource) {}
