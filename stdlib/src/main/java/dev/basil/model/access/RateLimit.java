package dev.basil.model.access;

/**
 * The rate limit of a resource.
 *
 * @param source the module whose requests share it
 * @param explicit whether the module sets it, as opposed to having the site's default
 */
public record RateLimit(String source, Quota quota, boolean explicit) {}
