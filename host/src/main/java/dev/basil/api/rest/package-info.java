/**
 * The two REST protocols, {@code /api} and {@code /rest/v1}. Both turn a request into the same query or mutation, and
 * differ only in paging, status codes and the format of errors.
 */
@NullMarked
package dev.basil.api.rest;

import org.jspecify.annotations.NullMarked;
