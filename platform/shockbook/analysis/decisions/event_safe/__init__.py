"""Portfolios that do acceptably whichever scenario comes (Ruban and Melas 2010, section 4)."""
