/** The GraphQL door. It turns an operation into the queries and mutations that REST would build, and has no SQL and no rules. */
@NullMarked
package dev.basil.api.graphql;

import org.jspecify.annotations.NullMarked;
