package dev.basil.model.access;

/**
 * The rate limit of a resource.
 *
 * @param source the module whose requests share the limit
 * @param explicit whether the module sets the limit itself instead of using the site's default
 */
public record RateLimit(String source, Quota quota, boolean explicit) {}
