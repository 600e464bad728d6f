// Included by the convolutions: where a tap reads. Vectors are along step, x and y.

struct Footprint {
    extent: vec3u,  // of the field
    wrap: vec3u,    // the extent of a periodic axis, and otherwise 0
    size: vec3u,    // taps
    first: vec3u,   // the first tap's offset, modulo wrap or 2³²
    spacing: vec3u, // likewise
}

fn unravel(i: u32, extent: vec3u) -> vec3u {
    let line = i / extent.z;
    let plane = line / extent.y;
    return vec3u(plane % extent.x, line - plane * extent.y, i - line * extent.z);
}

fn tap_offset(f: Footprint, tap: u32) -> vec3u {
    let offset = f.first + unravel(tap, f.size) * f.spacing;
    return select(offset, offset % f.extent, f.wrap > vec3u(0));
}

struct Neighbour {
    row: u32,
    weight: f32, // 0 beyond an end, where the row is the centre's own
}

fn neighbour(f: Footprint, row: u32, centre: vec3u, offset: vec3u) -> Neighbour {
    var at = centre + offset;
    at = select(at, at - f.wrap, at >= f.extent);
    let inside = all(at < f.extent);
    let d = at - centre;
    return Neighbour(row + select(0, (d.x * f.extent.y + d.y) * f.extent.z + d.z, inside), f32(inside));
}
