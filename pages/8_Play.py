"""Can you beat the operator?"""

from dashboard.frame.page import show_page
from dashboard.views.play import page

show_page("Play", page.draw, sidebar=page.has_sidebar)
