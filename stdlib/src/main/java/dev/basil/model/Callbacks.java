package dev.basil.model;

import dev.basil.query.Condition;
import org.jspecify.annotations.Nullable;

/** Calls the functions that a site's scripts gave as options. Each is known by a key. */
public interface Callbacks {
    /** For work that no script takes part in, such as a command's. */
    Callbacks NONE = (key, value) -> Condition.always();

    /** The condition that a resource's scope makes of the request, or a custom parameter of its {@code value}. */
    Condition condition(String key, @Nullable String value);
}
