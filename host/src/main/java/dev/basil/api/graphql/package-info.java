/**
 * The GraphQL protocol. It converts an operation to the same queries and mutations that REST builds, and contains no
 * SQL and no access rules.
 */
@NullMarked
package dev.basil.api.graphql;

import org.jspecify.annotations.NullMarked;
