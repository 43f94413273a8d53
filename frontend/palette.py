"""Map colours. A test keeps tokens.css in step with them."""

from hazard.science import scale

# JMA's colours, with a plain one for class 0, which JMA does not draw.
_COLOURS = (
    "FFFFFF",
    "F2F2FF",
    "00AAFF",
    "0041FF",
    "FAE696",
    "FFE600",
    "FF9900",
    "FF2800",
    "A50021",
    "B40068",
)
CLASS_COLOURS = dict(zip(scale.CLASSES, _COLOURS, strict=True))
NO_ESTIMATE_COLOURS = ("DADAD5", "B9B9B2")  # hatched, so that it cannot pass for weak shaking
