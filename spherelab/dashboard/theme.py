"""The look of the page. The Material page carries it on to the plots."""

from spherelab.viz import colours

WIDGETS = {
    "palette": {"primary": {"main": colours.KERNEL}},
    "typography": {"fontSize": 13, "button": {"textTransform": "none"}},
}
TABS = {
    "& .MuiTab-root": {"color": "#cbd5e1", "fontSize": 15},
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTabs-indicator": {"backgroundColor": colours.BAND, "height": 3},
}
PAGE = {
    "& .MuiAppBar-root": {"backgroundColor": "#14273b", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": 52},
}
